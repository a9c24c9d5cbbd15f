// The series of the force works on a copy of the expansion in a cube, where each neighbour of a
// coefficient lies at a fixed distance and those that do not exist are zero.
import { rowsOf } from "../../hermite/indices.ts";
import { axisOrders, type KernelSpec, lanesOf, vectorBytes } from "../record.ts";

export interface Offsets {
  /** Vectors; see `PARAMETER`. */
  parameters: number;
  /** The squared norms of the tail and of the whole expansion. */
  norms: number;
  /** Vectors by order n: n + 1, and the square root of n. */
  counts: number;
  roots: number;
  /** Vectors by axis, then by order. */
  normalisation: number;
  /** For each row along a_x, four u32; see `rowTable`. */
  rows: number;
  /** For each slab, and for the end, two u32; see `slabTable`. */
  slabs: number;
  /** For each entry, two doubles: what the filter leaves, and a mask that is set in the tail. */
  filter: number;
  cubes: number[];
}

/**
 * Places among the parameters. `scale` multiplies the impulse. `widths` is by axis: the variance,
 * or its square root in the symmetric basis.
 */
export const PARAMETER = {
  push: 0,
  turn: 3,
  terms: 12,
  substeps: 13,
  scale: 14,
  widths: 15,
  count: 18,
};

/** Odd, so that rows and planes fall in different cache sets. */
function cubeSides(spec: KernelSpec): number[] {
  return axisOrders(spec).map((order) => (order + 2) | 1);
}

/** The distance in a cube from a - (1, 1, 1) to a + shift. */
export function cubeOffset(spec: KernelSpec, shift: number[] = [0, 0, 0]): number {
  const place = cubeSides(spec).reduceRight((sum, side, axis) => sum * side + 1 + shift[axis], 0);
  return place * vectorBytes(spec);
}

export function cubeBytes(spec: KernelSpec): number {
  return cubeOffset(spec, axisOrders(spec).map((order) => order + 1)) + vectorBytes(spec);
}

/** For each row: its length; and in bytes of vectors, its offset in a cube, a_y and a_z. */
export function rowTable(spec: KernelSpec): number[] {
  const [alongX, alongY = 0] = cubeSides(spec);
  return rowsOf(axisOrders(spec)).flatMap(({ length, y, z }) => [
    length,
    ...[alongX * (y + alongY * z), y, z].map((count) => count * vectorBytes(spec)),
  ]);
}

/** A slab holds at least this many numbers, if there are so many. */
const SLAB_NUMBERS = 1600;

/**
 * A slab is some whole planes across the last axis, so the force couples it to its two neighbours
 * alone. For each, and for the end: its place in the table of rows, and its first entry.
 */
export function slabTable(spec: KernelSpec): number[] {
  const rows = rowsOf(axisOrders(spec));
  const count = rows.at(-1)!.first + rows.at(-1)!.length;
  const least = SLAB_NUMBERS / lanesOf(spec);
  const table = [0, 0];
  rows.forEach(({ y, first }, row) => {
    const startsPlane = spec.dimensions < 3 || y === 0;
    if (startsPlane && first - table.at(-1)! >= least && count - first >= least) {
      table.push(ROW_BYTES * row, first);
    }
  });
  return [...table, ROW_BYTES * rows.length, count];
}

export const SLAB_BYTES = 8;
export const ROW_BYTES = 16;
