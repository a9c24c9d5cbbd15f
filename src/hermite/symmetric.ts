// Moments in the symmetric basis. Each is a weighted sum of all coefficients: a row.
import { integrals } from "./functions.ts";
import type { Indices } from "./indices.ts";
import type { BasisShape } from "./shape.ts";

export interface SparseRow {
  entries: Int32Array;
  weights: Float64Array;
}

/** The high orders come first: they are the small terms, and a sum rounds less in that order. */
export function sparse(row: Float64Array): SparseRow {
  const entries: number[] = [];
  for (let i = row.length - 1; i >= 0; i--) if (row[i] !== 0) entries.push(i);
  const weights = new Float64Array(entries.length);
  for (let k = 0; k < weights.length; k++) weights[k] = row[entries[k]];
  return { entries: new Int32Array(entries), weights };
}

export function dot({ entries, weights }: SparseRow, f: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < entries.length; k++) sum += weights[k] * f[entries[k]];
  return sum;
}

/**
 * Falls from 1 to 0 around level 0.7, as erfc((level - 0.7) / 0.12) / 2 does. A row that ended
 * sharply at the order would let filaments leak into the moments.
 */
export function taper(level: number): number {
  const x = (level - 0.7) / 0.12;
  return 1 / (1 + Math.exp(x * (2.256 + 0.207 * x * x)));
}

/** The row of a product of one weight for each axis, given by its integrals; 1 where left out. */
export function productRow(
  indices: Indices,
  given: (Float64Array | undefined)[] = [],
): Float64Array {
  const factors = indices.orders.map((order, axis) => given[axis] ?? integrals(order));
  return indices.level.map((level, i) =>
    factors.reduce((weight, along, axis) => weight * along[indices.exponent[axis][i]], 1) *
    taper(level)
  );
}

/** The row of a moment times (v - centre) along `axis`. Streaming uses the same product. */
export function timesVelocityRow(
  indices: Indices,
  { variance }: BasisShape,
  row: Float64Array,
  axis: number,
): Float64Array {
  const [below, above, exponent] = [
    indices.below[axis],
    indices.above[axis],
    indices.exponent[axis],
  ];
  return row.map((_, i) =>
    Math.sqrt(variance[axis]) *
    ((below[i] < 0 ? 0 : Math.sqrt(exponent[i]) * row[below[i]]) +
      (above[i] < 0 ? 0 : Math.sqrt(exponent[i] + 1) * row[above[i]]))
  );
}

/** The row of the product of (v - centre) along each of `axes`, which may repeat. */
export function momentRow(indices: Indices, shape: BasisShape, axes: number[]): Float64Array {
  return axes.reduce(
    (row, axis) => timesVelocityRow(indices, shape, row, axis),
    productRow(indices),
  );
}

/**
 * The moments that the scheme conserves, as V + 2 numbers: the integrals of f, of v f along each
 * axis, and of |v|^2 f. Their rows are those about the centre, which are far from parallel.
 */
export class ConservedMoments {
  readonly rows: SparseRow[];
  readonly #centre: number[];
  /** The inverse of the rows' products with each other. */
  readonly inverse: Float64Array[];

  constructor(indices: Indices, shape: BasisShape) {
    const density = productRow(indices);
    const firsts = shape.centre.map((_, axis) => timesVelocityRow(indices, shape, density, axis));
    const seconds = firsts.map((first, axis) => timesVelocityRow(indices, shape, first, axis));
    const energy = density.map((_, i) => seconds.reduce((sum, second) => sum + second[i], 0));
    const dense = [density, ...firsts, energy];
    this.#centre = shape.centre;
    this.rows = dense.map(sparse);
    this.inverse = invert(
      this.rows.map((row) => Float64Array.from(dense, (other) => dot(row, other))),
    );
  }

  /** Turns the rows' products into the moments about zero, in place. */
  fromProducts(values: Float64Array): void {
    shiftMoments(values, this.#centre, 1);
  }

  /** The amount of each row in the smallest change that adds `missing`, which is used up. */
  amountsFor(missing: Float64Array, amounts: Float64Array): void {
    shiftMoments(missing, this.#centre, -1);
    for (let k = 0; k < missing.length; k++) {
      const inverse = this.inverse[k];
      let amount = 0;
      for (let l = 0; l < missing.length; l++) amount += inverse[l] * missing[l];
      amounts[k] = amount;
    }
  }

  of(f: Float64Array): Float64Array {
    const values = Float64Array.from(this.rows, (row) => dot(row, f));
    this.fromProducts(values);
    return values;
  }

  /** Gives `f` the moments `wanted` by the smallest change. */
  mend(f: Float64Array, wanted: Float64Array): void {
    const amounts = new Float64Array(wanted.length);
    this.amountsFor(this.of(f).map((value, k) => wanted[k] - value), amounts);
    this.rows.forEach(({ entries, weights }, k) => {
      for (let j = 0; j < entries.length; j++) f[entries[j]] += amounts[k] * weights[j];
    });
  }
}

/** The conserved moments after every velocity has gained `sign` times `shift`. */
export function shiftMoments(values: Float64Array, shift: number[], sign: number): void {
  for (let axis = 0; axis < shift.length; axis++) {
    const u = sign * shift[axis];
    values[shift.length + 1] += u * (2 * values[axis + 1] + u * values[0]);
    values[axis + 1] += u * values[0];
  }
}

/** Gauss-Jordan elimination, in place; the matrix is positive definite, so it needs no pivoting. */
function invert(matrix: Float64Array[]): Float64Array[] {
  matrix.forEach((pivotRow, k) => {
    const pivot = pivotRow[k];
    pivotRow[k] = 1;
    pivotRow.forEach((value, l) => pivotRow[l] = value / pivot);
    for (const row of matrix) {
      if (row === pivotRow) continue;
      const factor = row[k];
      row[k] = 0;
      pivotRow.forEach((value, l) => row[l] -= factor * value);
    }
  });
  return matrix;
}
