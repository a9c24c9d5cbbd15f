import type { Case } from "../../case/types.ts";
import { InputError } from "../../errors.ts";
import { checkTile } from "../../run/local.ts";
import { openSession } from "../../run/session.ts";
import type { RunOptions, Session, SessionOptions } from "../../run/types.ts";
import { readStatus } from "../../store/status.ts";
import { VERSION } from "../../version.ts";
import { connectPatiently, disconnect } from "../transport/connect.ts";
import { Coordinator, type Interruption } from "./coordinator.ts";
import { Roster } from "./roster.ts";
import { mostNodes } from "./work_split.ts";
import { type PrivateCluster, startPrivateCluster } from "./private_cluster.ts";
import type { NatsOptions } from "../transport/nats_options.ts";
import type { RunRecord } from "../membership/records.ts";
import { Registry } from "../membership/registry.ts";
import { PROTOCOL, randomId } from "../protocol.ts";
import type { ClusterOptions, ClusterResult } from "./types.ts";
import {
  NODE_TIMEOUT_SECONDS,
  SHORTEST_TIMEOUT_SECONDS,
  timeLimits,
  WAIT_SECONDS,
} from "../membership/time_limits.ts";
import { withStoreDeadline } from "../../store/watch.ts";
import { messageOf } from "../waiting.ts";

type Options = RunOptions & ClusterOptions;

/** Runs a case on nodes. This process holds the store and steers; it computes nothing. */
export async function runOnCluster(c: Case, options: Options): Promise<ClusterResult> {
  checkOptions(c, options);
  const stop = stopSignal(options);
  const { store: storeSeconds } = timeLimits(options.nodeTimeoutSeconds);
  const session = await openTimedSession({ ...options, case: c }, storeSeconds);
  let local: PrivateCluster | undefined;
  try {
    if (session.finished) {
      await session.close();
      return { ...session.finished, nodes: [] };
    }
    const { nodes = 1, threads } = options;
    const most = mostNodes(session.setup.case, options);
    if (nodes > most) {
      throw new InputError(
        `${nodes} nodes cannot share ${most} ${options.tile ? "tiles" : "cells"}; ` +
          `use fewer nodes${options.tile ? ", or a smaller --tile" : ""}`,
      );
    }
    const roots = [session.location, ...session.origin ? [session.origin.location] : []];
    const nats = options.nats ??
      (local = await startPrivateCluster({ ...options, nodes, threads, roots }))
        .nats;
    const ending = await coordinate(session, nats, { ...options, signal: stop }, local);
    if (!("reason" in ending)) {
      await session.close();
      return ending;
    }
    options.onNotice?.(`the run stops: ${ending.reason}`);
    await session.close({ status: "stopped", message: ending.reason });
    return await interruptedResult(session.location, storeSeconds);
  } catch (error) {
    await session.close({ status: "failed", message: messageOf(error) });
    throw error;
  } finally {
    await local?.stop();
  }
}

/** A session whose calls end, even if the store never answers. */
async function openTimedSession(options: SessionOptions, seconds: number): Promise<Session> {
  const session = await withStoreDeadline(seconds, () => openSession(options));
  const { location, setup, origin, finished } = session;
  return {
    ...{ location, setup, origin, finished },
    plan: (partition) => withStoreDeadline(seconds, () => session.plan(partition)),
    // A claim that is left behind ends with its process.
    close: (outcome) => withStoreDeadline(seconds, () => session.close(outcome)).catch(() => {}),
  };
}

function checkOptions(c: Case, options: Options): void {
  for (const key of ["nodes", "threads"] as const) {
    const count = options[key] ?? 1;
    if (!Number.isInteger(count) || count < 1) {
      throw new InputError(`${key} must be a whole number, 1 or more, not ${count}`);
    }
  }
  if (!((options.nodeTimeoutSeconds ?? Infinity) >= SHORTEST_TIMEOUT_SECONDS)) {
    throw new InputError(`--node-timeout must be at least ${SHORTEST_TIMEOUT_SECONDS} s`);
  }
  if (options.tile) checkTile(c.domain.cells, options.tile);
}

/** Aborts on the caller's signal, or at the end of the wall time. */
export function stopSignal({ signal, maxWalltime = Infinity }: RunOptions): AbortSignal {
  const milliseconds = Math.min(Math.ceil(1000 * maxWalltime), Number.MAX_SAFE_INTEGER);
  const signals = signal ? [signal] : [];
  if (Number.isFinite(maxWalltime)) signals.push(AbortSignal.timeout(milliseconds));
  return AbortSignal.any(signals);
}

async function coordinate(
  session: Session,
  nats: NatsOptions,
  options: Options & { signal: AbortSignal },
  local?: PrivateCluster,
): Promise<ClusterResult | Interruption> {
  const { signal, waitSeconds = WAIT_SECONDS, onNotice = () => {} } = options;
  const connection = await connectPatiently(nats, waitSeconds, signal, onNotice);
  if (!connection) return { reason: "it was stopped while it waited for the server" };
  try {
    const roster = new Roster(
      await Registry.open(connection),
      firstRecord(session, options),
      onNotice,
    );
    const stop = (): void => roster.stop();
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    local?.reportTo(roster);
    try {
      const ending = await new Coordinator(roster, session, options).run();
      await ("reason" in ending
        ? roster.close("stopped", ending.reason)
        : roster.close(ending.status, ending.message));
      return ending;
    } catch (error) {
      await roster.close("failed", messageOf(error));
      throw error;
    } finally {
      signal.removeEventListener("abort", stop);
    }
  } finally {
    await disconnect(connection);
  }
}

function firstRecord({ setup, location }: Session, options: Options): RunRecord {
  return {
    protocol: PROTOCOL,
    version: VERSION,
    id: randomId(),
    name: setup.case.name,
    group: options.group,
    location,
    state: "waiting",
    wanted: options.nodes ?? 1,
    generation: 0,
    ranks: [],
    timeoutSeconds: options.nodeTimeoutSeconds ?? NODE_TIMEOUT_SECONDS,
    stop: false,
  };
}

/** No node has given a result, so it is what a resume would find. */
async function interruptedResult(location: string, storeSeconds: number): Promise<ClusterResult> {
  const stored = await withStoreDeadline(storeSeconds, () => readStatus(location)).catch(() =>
    undefined
  );
  return {
    status: "stopped",
    location,
    ...stored?.checkpoint ?? { step: 0, time: 0 },
    frames: stored?.frames ?? 0,
    stepsTaken: 0,
    errors: stored?.errors ?? { mass_error: 0, energy_error: 0, gauss_error: 0, div_b_error: 0 },
    warnings: stored?.warnings ?? [],
    times: { compute: 0, haloWait: 0, reduction: 0, output: 0, total: 0 },
    nodes: [],
  };
}
