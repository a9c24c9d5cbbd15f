import type { ResolvedCase } from "../../case/types.ts";
import { partition } from "../../domain/partition.ts";
import { type Partition, product, tileCounts } from "../../domain/tiles.ts";
import { checkMemory, usefulThreads } from "../../engine/capacity.ts";
import { InputError } from "../../errors.ts";
import type { RunOptions } from "../../run/types.ts";
import type { NodeRecord } from "../membership/records.ts";

/** Which node computes what, and on how many threads. */
export interface WorkSplit {
  partition: Partition;
  threads: number[];
}

export type SplitOptions = Pick<RunOptions, "threads" | "tile">;

/** The most nodes that can each have a tile. */
export function mostNodes(c: ResolvedCase, { tile }: SplitOptions): number {
  return product(tile ? tileCounts(c.domain.cells, tile) : c.domain.cells);
}

/** Throws an InputError that names a node whose share would not fit in its memory. */
export function splitWork(
  c: ResolvedCase,
  nodes: readonly NodeRecord[],
  options: SplitOptions,
): WorkSplit {
  const offered = nodes.map(({ threads }) => Math.min(threads, options.threads ?? Infinity));
  const total = offered.reduce((sum, count) => sum + count);
  const used = usefulThreads(c, total) / total;
  const threads = offered.map((count) => Math.max(1, Math.round(count * used)));
  const dealt = partition(c.domain.cells, threads, options.tile);
  nodes.forEach(({ name, memory }, rank) => {
    try {
      checkMemory(c, dealt, rank, threads[rank], memory);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`node ${name}: ${error.message}`) : error;
    }
  });
  return { partition: dealt, threads };
}
