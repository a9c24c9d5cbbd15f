// The series of the force works on a copy of the expansion in a cube, where each neighbour of a
// coefficient lies at a fixed distance and those that do not exist are zero.
import { rowsOf } from "../../hermite/indices.ts";
import type { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal } from "../language/syntax.ts";
import { axisOrders, type KernelSpec, vectorBytes } from "../record.ts";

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

/** For each row, in bytes of vectors: its length, its offset in a cube, a_y and a_z. */
export function rowTable(spec: KernelSpec): number[] {
  const [alongX, alongY = 0] = cubeSides(spec);
  return rowsOf(axisOrders(spec)).flatMap(({ length, y, z }) => [
    length,
    alongX * (y + alongY * z),
    y,
    z,
  ]).map((count) => count * vectorBytes(spec));
}

export interface Row {
  /** The row's offset in a cube. */
  inCube: Integer;
  /** a_y and a_z, as far as they exist; each times the bytes of a vector. */
  exponents: Integer[];
}

/** Calls `row` for each row along a_x. It returns the work on one entry, which `record` points at. */
export function eachRow(
  b: Builder,
  { spec, at }: { spec: KernelSpec; at: Offsets },
  record: IntegerLocal,
  row: (row: Row) => () => void,
): void {
  const place = b.integer(0);
  b.until(place, 16, 16 * rowsOf(axisOrders(spec)).length, () => {
    const [length, inCube, ...exponents] = Array.from(
      { length: spec.dimensions + 1 },
      (_, column) => b.integer(b.loadOffset(b.at(at.rows, place), 4 * column)),
    );
    const end = b.integer(b.plus(record, length));
    b.until(record, vectorBytes(spec), end, row({ inCube, exponents }));
    // It is there already, but a C compiler would work that out anew, and slowly.
    b.setInteger(record, end);
  });
}
