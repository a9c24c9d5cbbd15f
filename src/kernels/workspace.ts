import { coefficientCount } from "../hermite/indices.ts";
import { Arena, type KernelSpec, recordBytes } from "./record.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";

/** Bytes of an entry of a chain table: its slot's offset, and the factors of its neighbours. */
export const CHAIN_ENTRY_BYTES = 24;

/** The kernels take this many entries in a round, so that delayed values need no moving. */
export const CHAIN_UNROLL = 8;

/** A line is streamed in parts of about this many coefficients, so that they stay in cache. */
export const PART_ENTRIES = 480;

/** Addresses of one thread's tables and scratch arrays for one species. */
export interface Workspace {
  /** The addresses of the stencil's records. */
  stencil: number;
  /** Vectors that the next kernel takes. */
  parameters: number;
  /** The squared norms of the tail and of the whole expansion. */
  norms: number;
  /** Vectors by order. */
  filter: number;
  tailMask: number;
  /** n + 1, its square root, and 1 / n. */
  counts: number;
  roots: number;
  reciprocals: number;
  /** The series of the axis that is being convolved. */
  currentSeries: number;
  /** Vectors by axis, then by order. */
  series: number;
  normalisation: number;
  /** For each entry, its offset when the axes are rotated by one; u32. */
  rotation: number;
  /** One table per space dimension. */
  chains: number[];
  /** Two records for the passes of a change of basis. */
  passes: number[];
  /** Two expansions, as cubes of side `cubeSide` with a margin of zeros. */
  cubes: number[];
  end: number;
}

/** What a kernel is written for. Constant addresses are faster, so each thread has its own kernels. */
export interface Target {
  spec: KernelSpec;
  at: Workspace;
  /** Whether addresses have 64 bits. */
  wide: boolean;
}

/** Odd, so that rows and planes fall in different cache sets. */
export function cubeSide(spec: KernelSpec): number {
  return (spec.order + 2) | 1;
}

export function workspace(spec: KernelSpec, start: number): Workspace {
  const arena = new Arena(start);
  const count = coefficientCount(spec.order, spec.dimensions);
  const byOrder = (spec.order + 1) * VECTOR_BYTES;
  const side = cubeSide(spec);
  const idleEntries = (2 * spec.reach + CHAIN_UNROLL) * Math.ceil(count / PART_ENTRIES);
  return {
    stencil: arena.take(8 * (2 * spec.reach + 1)),
    parameters: arena.take(32 * VECTOR_BYTES),
    norms: arena.take(2 * VECTOR_BYTES),
    filter: arena.take(byOrder),
    tailMask: arena.take(byOrder),
    counts: arena.take(byOrder),
    roots: arena.take(byOrder),
    reciprocals: arena.take(byOrder),
    currentSeries: arena.take(byOrder),
    series: arena.take(3 * byOrder),
    normalisation: arena.take(3 * byOrder),
    rotation: arena.take(4 * count),
    chains: Array.from(
      { length: spec.spaceDimensions },
      () => arena.take((count + idleEntries) * CHAIN_ENTRY_BYTES),
    ),
    passes: [0, 1].map(() => arena.take(recordBytes(spec))),
    cubes: [0, 1].map(() => arena.take((side + 2) * side ** (spec.dimensions - 1) * VECTOR_BYTES)),
    end: arena.end,
  };
}
