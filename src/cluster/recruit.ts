import type { ResolvedCase } from "../case/types.ts";
import { InputError, RunError } from "../errors.ts";
import type { Crew } from "./crew.ts";
import { type Layout, layOut, mostNodes, type Wishes } from "./layout.ts";
import type { NodeRecord } from "./records.ts";
import { pause } from "./waiting.ts";

/** Every live node answers a new run well within this time. */
const ROLL_CALL_MILLISECONDS = 2000;

/**
 * Waits until the run holds as many nodes as it wants, or is asked to stop. It takes all of them
 * or none, so that two waiting runs cannot starve each other.
 */
export async function gather(
  crew: Crew,
  waitSeconds: number,
  notice: (text: string) => void,
): Promise<void> {
  const { wanted } = crew.record;
  const start = performance.now();
  const joined = new Set<string>();
  notice(`waiting for ${countNodes(wanted)}`);
  while (!crew.record.stop) {
    const idle = crew.idle();
    for (const { id, name, threads } of idle.slice(0, wanted)) {
      if (joined.has(id)) continue;
      joined.add(id);
      notice(`node ${name} has joined with ${threads} thread${threads === 1 ? "" : "s"}`);
    }
    const waited = performance.now() - start;
    if (idle.length >= wanted) {
      if ((await crew.enlist(idle.slice(0, wanted))).length === wanted) return;
      await crew.enlist([]);
      await pause(500 * Math.random());
    } else if (waited > Math.min(ROLL_CALL_MILLISECONDS, 1000 * waitSeconds)) checkRefusals(crew);
    if (waited > 1000 * waitSeconds) throw tooFew(crew, waitSeconds);
    await crew.news();
  }
}

/**
 * Keeps the survivors and fills the gaps with idle nodes; with more of them, if memory demands
 * it. Gives the layout, or the reason that there is none.
 */
export async function regroup(
  crew: Crew,
  c: ResolvedCase,
  wishes: Wishes,
): Promise<Layout | string> {
  let reason = "no node is left";
  for (const size of [crew.record.wanted, mostNodes(c, wishes)]) {
    const kept = crew.members().filter((node) => node.state === "busy" && !crew.lossOf(node));
    const spare = crew.idle().filter(({ id }) => !kept.some((node) => node.id === id));
    let nodes: NodeRecord[] = [...kept, ...spare].slice(0, size);
    do nodes = await crew.enlist(nodes); while (nodes.length < crew.record.members.length);
    try {
      if (nodes.length > 0) return layOut(c, nodes, wishes);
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
function checkRefusals(crew: Crew): void {
  const live = crew.live();
  const refusers = live.filter((node) => crew.refusalOf(node));
  if (refusers.length === 0 || live.length - refusers.length >= crew.record.wanted) return;
  throw new InputError(`node ${refusers[0].name} refuses the run: ${crew.refusalOf(refusers[0])}`);
}

function tooFew(crew: Crew, waitSeconds: number): RunError {
  const { wanted, group } = crew.record;
  const names = crew.idle().map(({ name }) => name);
  const busy = crew.live().filter(({ state }) => state === "busy").length;
  return new RunError(
    `only ${names.length} of ${countNodes(wanted)} joined within ${waitSeconds} s` +
      (names.length > 0 ? ` (${names.join(", ")})` : "") +
      (busy > 0 ? `, and ${busy} had other work` : "") +
      `; start more with "larmor node --nats URL${group ? ` --group ${group}` : ""}", ` +
      "or raise --wait",
  );
}
