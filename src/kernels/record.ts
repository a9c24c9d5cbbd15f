// Kernels work on several cells at once, one in each lane of a vector. Their record is a row of
// vectors: the basis, the coefficients in the order of `Indices`, and a slot that is always zero.
import { coefficientCount, Indices, ordersOf } from "../hermite/indices.ts";

/** Slots 0 to 2 hold the centre of a local basis, and this one its variance. */
export const VARIANCE_SLOT = 3;
export const BASIS_SLOTS = 4;

/** Smaller numbers become zero, so that no product of two is subnormal, which is slow. */
export const SMALLEST = 1e-150;

/** What the kernels of one species are specialised to. Velocities are in the species' units. */
export interface KernelSpec {
  /** The highest order. */
  order: number;
  /** The order of each velocity axis, where they are not all `order`. */
  orders?: number[];
  dimensions: number;
  spaceDimensions: number;
  /** Cells in a record: 2 unless given, 4 or 8. */
  lanes?: number;
  /** Whether each cell has its own basis; if not, all start with the one below. */
  local: boolean;
  /** Whether the coefficients are those of the symmetric basis, which is never local. */
  symmetric?: boolean;
  centre: number[];
  variance: number[];
  /** Whether a basis that is not local has different variances in common units. */
  anisotropic: boolean;
  /** Whether there is a magnetic force. */
  magnetic: boolean;
  convection: "polynomial" | "hll";
  /** Cells to each side in the convection stencil. */
  reach: number;
  /** The names of the further operators that act on this species. */
  operators?: string[];
}

export type Shape = Pick<KernelSpec, "order" | "orders" | "dimensions" | "lanes">;

export function lanesOf({ lanes }: Pick<Shape, "lanes">): number {
  return lanes ?? 2;
}

export function vectorBytes(shape: Pick<Shape, "lanes">): number {
  return 8 * lanesOf(shape);
}

export function axisOrders({ order, orders, dimensions }: Shape): number[] {
  return ordersOf(orders ?? order, dimensions);
}

export function indicesOf(shape: Shape): Indices {
  return new Indices(axisOrders(shape));
}

/** From the start of a record to its coefficient `entry`. */
export function entryOffset(shape: Shape, entry = 0): number {
  return (BASIS_SLOTS + entry) * vectorBytes(shape);
}

/** The slots of a record that carry data. */
export function recordSlots(shape: Shape): number {
  return BASIS_SLOTS + coefficientCount(axisOrders(shape));
}

/** An odd number of cache lines, so that like slots of nearby records fall in different sets. */
export function recordBytes(shape: Shape): number {
  return 64 * (Math.ceil((recordSlots(shape) + 1) * vectorBytes(shape) / 64) | 1);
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
