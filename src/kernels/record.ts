// Kernels work on pairs of cells, one in each lane of a vector. A pair's record is a row of vectors:
// the basis, the coefficients in the order of `Indices`, and a slot that is always zero.
import { coefficientCount } from "../hermite/indices.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";

/** Slots 0 to 2 hold the centre of a local basis, and this one its variance. */
export const VARIANCE_SLOT = 3;
export const BASIS_SLOTS = 4;
export const BASIS_BYTES = BASIS_SLOTS * VECTOR_BYTES;

/** Smaller numbers become zero, so that no product of two is subnormal, which is slow. */
export const SMALLEST = 1e-150;

/** What the kernels of one species are specialised to. Velocities are in the species' units. */
export interface KernelSpec {
  order: number;
  dimensions: number;
  spaceDimensions: number;
  /** Whether each cell has its own basis; if not, all have the one below. */
  local: boolean;
  centre: number[];
  variance: number[];
  /** Whether a uniform basis has different variances in common units. */
  anisotropic: boolean;
  /** Whether there is a magnetic force. */
  magnetic: boolean;
  convection: "polynomial" | "hll";
  /** Cells to each side in the convection stencil. */
  reach: number;
}

type Shape = Pick<KernelSpec, "order" | "dimensions">;

/** The slots of a record that carry data. */
export function recordSlots({ order, dimensions }: Shape): number {
  return BASIS_SLOTS + coefficientCount(order, dimensions);
}

/** An odd number of cache lines, so that like slots of nearby records fall in different sets. */
export function recordBytes(shape: Shape): number {
  return 64 * (Math.ceil((recordSlots(shape) + 1) / 4) | 1);
}

/** Hands out consecutive addresses, each on a cache line. */
export class Arena {
  constructor(public end = 0) {}

  take(bytes: number): number {
    const address = this.end;
    this.end += 64 * Math.ceil(bytes / 64);
    return address;
  }
}
