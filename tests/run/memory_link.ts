// Joins nodes that run in one process.
import assert from "node:assert/strict";
import type { Case } from "../../src/case/types.ts";
import { partition } from "../../src/domain/partition.ts";
import type { Link } from "../../src/engine/types.ts";
import { runNode } from "../../src/run/node.ts";
import { openSession } from "../../src/run/session.ts";
import type { Destination, NodeOptions } from "../../src/run/types.ts";

export function memoryLinks(size: number): Link[] {
  let calls: { kind: string; value: unknown }[] = [];
  let round = Promise.withResolvers<typeof calls>();
  async function meet<Value>(rank: number, kind: string, value: Value) {
    const { promise, resolve } = round;
    calls[rank] = { kind, value };
    if (Object.keys(calls).length === size) {
      resolve(calls);
      [calls, round] = [[], Promise.withResolvers()];
    }
    const all = await promise;
    assert.ok(all.every((call) => call.kind === kind), "the nodes are out of step");
    return all.map((call) => call.value as Value);
  }
  return Array.from({ length: size }, (_, rank) => ({
    rank,
    size,
    async exchange(send, receive) {
      const copies = new Map(Array.from(send, ([peer, bytes]) => [peer, bytes.slice()]));
      const sent = await meet(rank, "exchange", copies);
      for (const [peer, bytes] of receive) {
        assert.equal(sent[peer].get(rank)?.length, bytes.length);
        bytes.set(sent[peer].get(rank)!);
      }
    },
    reduce: async (local, merge) =>
      (await meet(rank, "reduce", local.slice())).reduce((a, b) => new Float64Array(merge(a, b))),
  }));
}

/** `last` are options for the last node alone. */
export async function runOnNodes(
  c: Case,
  { nodes, tile, last, ...destination }: Destination & {
    nodes: number;
    tile: number[];
    last?: Partial<NodeOptions>;
  },
) {
  const session = await openSession({ case: c, ...destination });
  try {
    const layout = partition(c.domain.cells, new Array(nodes).fill(1), tile);
    const text = JSON.stringify(await session.plan(layout));
    const runs = memoryLinks(nodes).map((link) =>
      runNode({ plan: JSON.parse(text), threads: 1, link, ...link.rank === nodes - 1 && last })
    );
    await Promise.allSettled(runs);
    return await Promise.all(runs);
  } finally {
    await session.close();
  }
}
