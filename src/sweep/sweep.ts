import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { WAIT_SECONDS } from "../cluster/membership/time_limits.ts";
import { RunError } from "../errors.ts";
import { availableMemory } from "../run/available_memory.ts";
import { inParallel } from "../store/backend.ts";
import { openBackend } from "../store/location.ts";
import { readStatus } from "../store/status.ts";
import { writeManifest } from "../store/sweep_manifest.ts";
import { listCombinations } from "./combinations.ts";
import { runLocally } from "./local.ts";
import { checkMembers, clearMembers, planManifest, STORES_AT_ONCE } from "./members.ts";
import type { Member, MemberResult, SweepControls } from "./types.ts";

export interface SweepOptions extends SweepControls {
  out: string;
  /** Each is `KEY=V1,V2,…`. */
  vary: readonly string[];
  set: readonly string[];
  overwrite?: boolean;
  /** Shared among the members on this machine; every core by default. */
  threads?: number;
  /** Given, the members go to the nodes that wait there. */
  nats?: NatsOptions;
  waitSeconds?: number;
  /** How long a member on a node may wait for its store; 300 by default. */
  stallSeconds?: number;
}

export interface SweepResult {
  location: string;
  keys: string[];
  members: MemberResult[];
}

/** Runs a case once for each combination. A member that fails does not stop the others. */
export async function runSweep(source: string, options: SweepOptions): Promise<SweepResult> {
  const { nats, overwrite, signal, onNotice, stallSeconds, waitSeconds = WAIT_SECONDS } = options;
  const combinations = listCombinations(options.vary);
  const backend = await openBackend(options.out);
  const { location } = backend;
  const manifest = await planManifest(backend, combinations, overwrite);
  const memory = nats ? Infinity : availableMemory();
  const members = await checkMembers(source, combinations, location, { ...options, memory });
  const pending = members.filter(({ finished }) => !finished);
  const skipped = members.length - pending.length;
  onNotice(
    `${source}: ${members.length} member${members.length === 1 ? "" : "s"} in ${location}` +
      (skipped > 0 ? `, ${skipped} of them finished earlier` : ""),
  );

  const failures = new Map<string, string | undefined>();
  const controls: SweepControls = {
    signal,
    onNotice,
    onEvent(event) {
      if (event.state === "failed") failures.set(event.member, event.message);
      options.onEvent(event);
    },
  };
  const connection = nats && pending.length > 0
    ? await (await import("../cluster/transport/connect.ts"))
      .connectPatiently(nats, waitSeconds, signal, onNotice)
    : undefined;
  try {
    if (!signal.aborted) {
      await writeManifest(backend, manifest);
      if (overwrite) await clearMembers(members);
    }
    if (connection) {
      const { runOnNodes } = await import("./remote.ts");
      await runOnNodes(connection, pending, {
        ...controls,
        sweep: location,
        waitSeconds,
        stallSeconds,
      });
    } else if (pending.length > 0) {
      await runLocally(pending, options.threads ?? navigator.hardwareConcurrency, controls);
    }
  } finally {
    if (connection) await (await import("../cluster/transport/connect.ts")).disconnect(connection);
  }

  const results = new Array<MemberResult>(members.length);
  await inParallel(members.entries(), STORES_AT_ONCE, async ([index, member]) => {
    results[index] = await resultOf(member, failures.get(member.name));
  });
  return { location, keys: Object.keys(combinations[0].values), members: results };
}

/** `failure` is what this sweep was told; a member can fail without a trace in its store. */
async function resultOf(member: Member, failure: string | undefined): Promise<MemberResult> {
  const { name, values, location, finished: skipped } = member;
  const stored = await readStatus(location).catch((error) => {
    if (error instanceof RunError) failure ??= error.message;
    return undefined;
  });
  const { time, step, errors, warnings = [] } = stored ?? {};
  const row = { name, values, location, skipped, time, step, errors, warnings };
  if (stored?.status === "finished" && time === member.case.time.end) {
    return { ...row, status: "finished" };
  }
  if (failure !== undefined || stored?.status === "failed") {
    return { ...row, status: "failed", message: failure ?? stored?.message };
  }
  return { ...row, status: stored?.frames ? "stopped" : "not started" };
}
