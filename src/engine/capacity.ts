// What a case asks of a machine.
import type { ResolvedCase } from "../case/types.ts";
import { describePatch } from "../domain/patch.ts";
import type { Partition } from "../domain/tiles.ts";
import { InputError } from "../errors.ts";
import { MOST_BYTES } from "../kernels/wasm/encoding.ts";
import { mapMemory } from "../scheme/memory/map.ts";
import { buildModel, type Model } from "../scheme/model.ts";
import { stepCost } from "./cost.ts";
import "./declarations.ts";

/** WebAssembly allows one process this much. */
export const NODE_MEMORY_LIMIT = MOST_BYTES;

const MIB = 2 ** 20;
/** The runtime and the output queue, and the heap of each thread. */
const PROCESS_BYTES = 160 * MIB;
const THREAD_BYTES = 24 * MIB;

/** A thread pays for its barriers with this many seconds of work a step. */
const LEAST_SHARE = 250e-6;

/** How many of the threads on offer make the run faster. */
export function usefulThreads(c: ResolvedCase, offered: number): number {
  return Math.max(1, Math.min(offered, Math.floor(stepCost(c) / LEAST_SHARE)));
}

/** Bytes that the node of this rank needs. */
export function nodeMemory(
  c: ResolvedCase,
  partition: Partition,
  rank: number,
  threads: number,
): number {
  return modelMemory(buildModel(c), partition, rank, threads);
}

export function modelMemory(
  model: Model,
  partition: Partition,
  rank: number,
  threads: number,
): number {
  const patch = describePatch(model.cells, partition, rank, model);
  const used = Math.min(threads, patch.tiles.length);
  return mapMemory(model, patch, used + 1).bytes + PROCESS_BYTES + used * THREAD_BYTES;
}

export function checkMemory(
  c: ResolvedCase,
  partition: Partition,
  rank: number,
  threads: number,
  availableBytes: number,
): void {
  const needed = nodeMemory(c, partition, rank, threads);
  if (needed <= Math.min(availableBytes, NODE_MEMORY_LIMIT)) return;
  const limit = needed > availableBytes
    ? `${sizeInWords(availableBytes)} is available`
    : `one process can hold ${sizeInWords(NODE_MEMORY_LIMIT)}`;
  throw new InputError(
    `${c.name}: the run needs ${
      sizeInWords(needed)
    } of memory, but ${limit}; lower domain.cells or ` +
      "method.order, or spread it over more nodes with --nodes",
  );
}

export function sizeInWords(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(3))} GB`;
}
