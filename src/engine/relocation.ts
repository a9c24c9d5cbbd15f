// A switch of basis changes the size of a species' records, so the state moves to a new memory.
import { projectGroup, projectionOf } from "../scheme/adaptation/review.ts";
import type { Model } from "../scheme/model.ts";
import type { Assembly } from "./assembly.ts";
import { modelMemory, NODE_MEMORY_LIMIT, sizeInWords } from "./capacity.ts";
import type { SolverOptions } from "./types.ts";
import { stateArrays } from "./variables.ts";

/** The calling thread does the work, and lets its event loop turn this often. */
const TURN_MS = 20;

/** Copies the state, and projects each species whose basis differs. */
export async function relocate(from: Assembly, to: Assembly): Promise<void> {
  const [old, next] = [from.executor.view, to.executor.view];
  let turnedAt = performance.now();
  for (const { name, width, species: index } of stateArrays(old.model)) {
    const [before, after] = [old, next].map((view) =>
      index === undefined ? undefined : view.species[index]
    );
    const projection = before && after &&
      JSON.stringify(before.shape) !== JSON.stringify(after.shape) &&
      projectionOf(old.model, before.shape, after.shape);
    for (const tile of next.patch.tiles) {
      if (!projection) {
        const slab = { tile, from: 0, count: width };
        to.slabs.writeState(name, slab, from.slabs.readState(name, slab));
        continue;
      }
      for (let group = tile.firstGroup; group < tile.endGroup; group++) {
        projectGroup(
          after,
          group,
          ({ cell }) =>
            projection.project(
              before.records.cell(cell).copyTo(new Float64Array(before.indices.count)),
            ),
        );
        if (performance.now() - turnedAt < TURN_MS) continue;
        await new Promise((resolve) => setImmediate(resolve));
        turnedAt = performance.now();
      }
    }
  }
}

/** Why some node cannot hold the state in both memories at once, if so. It is alike on all nodes. */
export async function lackOfMemory(
  { executor }: Assembly,
  next: Model,
  { partition, threads, link, availableBytes = Infinity }: SolverOptions,
): Promise<string | undefined> {
  const alone = modelMemory(next, partition, link?.rank ?? 0, threads);
  const needed = alone + executor.view.memory.map.bytes;
  const fits = needed <= availableBytes && alone <= NODE_MEMORY_LIMIT;
  const { votes: [lacking] } = await executor.reduceStep([fits ? 0 : needed]);
  if (lacking === 0) return undefined;
  const names = next.species
    .filter(({ shape }, s) => shape.symmetric !== executor.model.species[s].shape.symmetric)
    .map(({ name }) => `"${name}"`);
  return `species ${
    names.join(" and ")
  } must switch to the symmetric basis, for which a node needs ` +
    `${sizeInWords(lacking)} of memory; resume with more memory, or on more nodes with --nodes`;
}
