import type { Link, Solver } from "../engine/types.ts";
import type { WriteQueue } from "../store/write_queue.ts";
import type { Writer } from "../store/writer.ts";
import type { Plan } from "./types.ts";

/** What the parts of one node's run share. */
export interface Node {
  plan: Plan;
  solver: Solver;
  link?: Link;
  writer: Writer;
  queue: WriteQueue;
}

/** The largest `value` of any node. No node returns before all have called. */
export async function agree({ link }: Node, value = 0): Promise<number> {
  if (!link) return value;
  const larger = (a: Float64Array, b: Float64Array): Float64Array => a[0] >= b[0] ? a : b;
  return (await link.reduce(Float64Array.of(value), larger))[0];
}
