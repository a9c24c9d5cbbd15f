import assert from "node:assert/strict";
import * as fc from "fast-check";
import { partition } from "../../src/domain/partition.ts";
import { listTiles, product } from "../../src/domain/tiles.ts";

Deno.test("nodes get cells in proportion to their threads, to within a few tiles", async () => {
  const grids = fc.array(fc.integer({ min: 64, max: 200 }), { minLength: 1, maxLength: 2 });
  const nodes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 9 });
  await fc.assert(
    fc.property(grids, nodes, (cells, threads) => {
      const { tile, owners } = partition(cells, threads);
      const owned = threads.map(() => 0);
      for (const { index, size } of listTiles(cells, tile)) owned[owners[index]] += product(size);
      const perThread = product(cells) / threads.reduce((a, b) => a + b);
      owned.forEach((count, rank) => {
        assert(count > 0);
        assert(Math.abs(count - perThread * threads[rank]) <= 2 * product(tile));
      });
    }),
    { seed: 2, numRuns: 60 },
  );
});

Deno.test("four like nodes on a square get its quarters", () => {
  const { owners } = partition([16, 16], [1, 1, 1, 1], [4, 4]);
  assert.deepEqual(owners, [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3]);
});
