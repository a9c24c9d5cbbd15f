import type { ResolvedCase } from "../../case/types.ts";
import { InputError, RunError } from "../../errors.ts";
import type { Roster } from "./roster.ts";
import { mostNodes, type SplitOptions, splitWork, type WorkSplit } from "./work_split.ts";
import type { NodeRecord } from "../membership/records.ts";
import { pause } from "../waiting.ts";

/** Every live node answers a new run well within this time. */
const ROLL_CALL_MILLISECONDS = 2000;

/**
 * Waits until the run holds as many nodes as it wants, or is asked to stop. It takes all of them
 * or none, so that two waiting runs cannot starve each other.
 */
export async function gather(
  roster: Roster,
  waitSeconds: number,
  notice: (text: string) => void,
): Promise<void> {
  const { wanted } = roster.record;
  const start = performance.now();
  const joined = new Set<string>();
  notice(`waiting for ${countNodes(wanted)}`);
  while (!roster.record.stop) {
    const idle = roster.idle();
    for (const { id, name, threads } of idle.slice(0, wanted)) {
      if (joined.has(id)) continue;
      joined.add(id);
      notice(`node ${name} has joined with ${threads} thread${threads === 1 ? "" : "s"}`);
    }
    const waited = performance.now() - start;
    if (idle.length >= wanted) {
      if ((await roster.enlist(idle.slice(0, wanted))).length === wanted) return;
      await roster.enlist([]);
      await pause(500 * Math.random());
    } else if (waited > Math.min(ROLL_CALL_MILLISECONDS, 1000 * waitSeconds)) checkRefusals(roster);
    if (waited > 1000 * waitSeconds) throw tooFew(roster, waitSeconds);
    await roster.news();
  }
}

/**
 * Keeps the survivors and fills the gaps with idle nodes; with more of them, if memory demands
 * it. Gives the split, or the reason that there is none.
 */
export async function regroup(
  roster: Roster,
  c: ResolvedCase,
  options: SplitOptions,
): Promise<WorkSplit | string> {
  const survivors = (): NodeRecord[] =>
    roster.nodes().filter((node) => node.state === "busy" && !roster.lossOf(node));
  // Nodes that lost touch with the run for a while are about to offer themselves again.
  const deadline = roster.clock + roster.limits.silence;
  const isEmpty = (): boolean => survivors().length + roster.idle().length === 0;
  while (isEmpty() && roster.clock < deadline && !roster.record.stop) await roster.news();

  let reason = "no node is left";
  for (const size of [roster.record.wanted, mostNodes(c, options)]) {
    const kept = survivors();
    const spare = roster.idle().filter(({ id }) => !kept.some((node) => node.id === id));
    let nodes: NodeRecord[] = [...kept, ...spare].slice(0, size);
    do nodes = await roster.enlist(nodes); while (nodes.length < roster.record.ranks.length);
    try {
      if (nodes.length > 0) return splitWork(c, nodes, options);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reason = `the other nodes lack the memory: ${error.message}`;
    }
  }
  return reason;
}

export function countNodes(count: number): string {
  return `${count} node${count === 1 ? "" : "s"}`;
}

/** Waiting is no use when a node that the run needs has refused it. */
function checkRefusals(roster: Roster): void {
  const live = roster.live();
  const refusers = live.filter((node) => roster.refusalOf(node));
  if (refusers.length === 0 || live.length - refusers.length >= roster.record.wanted) return;
  throw new InputError(
    `node ${refusers[0].name} refuses the run: ${roster.refusalOf(refusers[0])}`,
  );
}

function tooFew(roster: Roster, waitSeconds: number): RunError {
  const { wanted, group } = roster.record;
  const names = roster.idle().map(({ name }) => name);
  const busy = roster.live().filter(({ state }) => state === "busy").length;
  return new RunError(
    `only ${names.length} of ${countNodes(wanted)} joined within ${waitSeconds} s` +
      (names.length > 0 ? ` (${names.join(", ")})` : "") +
      (busy > 0 ? `, and ${busy} had other work` : "") +
      `; start more with "larmor node --nats URL${group ? ` --group ${group}` : ""}", ` +
      "or raise --wait",
  );
}
