// The same distribution in another basis, axis by axis. It keeps density, momentum and energy.
import { normalisation } from "./basis.ts";
import { type Columns, multiply } from "./columns.ts";
import {
  bandwidth,
  extent,
  gaussianSeries,
  quadrature,
  smoothedSeries,
  symmetricSeries,
} from "./functions.ts";
import { Indices } from "./indices.ts";
import {
  axisOf,
  type AxisShape,
  type BasisShape,
  finestDeviation,
  velocityUnits,
} from "./shape.ts";
import { ConservedMoments, shiftMoments } from "./symmetric.ts";

/** A basis whose finest peak is this many times as wide as the old one's is given a smoothed distribution. */
const LEAP = 1.8;

/**
 * Takes a cell's coefficients, as they are stored, from one basis to another. A symmetric one
 * cannot go back to the asymmetric basis, whose series its ringing would make diverge.
 */
export class Projection {
  readonly #from: Indices;
  readonly #to: Indices;
  /** The entries of both; the work is done there. */
  readonly #both: Indices;
  /** For each axis, the matrices to apply in turn. */
  readonly #factors: Columns[][];
  /** For each axis and factor, room for a product. */
  readonly #images: Float64Array[][];
  readonly #momentsOf: (f: Float64Array) => Float64Array;
  readonly #conserved?: ConservedMoments;

  /** `uses` is the number of cells of the whole grid; it decides how much to prepare. */
  constructor(from: BasisShape, to: BasisShape, uses: number) {
    if (from.symmetric && !to.symmetric) {
      throw new RangeError("a symmetric basis cannot be projected on an asymmetric one");
    }
    this.#from = new Indices(from.orders);
    this.#to = new Indices(to.orders);
    this.#both = new Indices(from.orders.map((order, axis) => Math.max(order, to.orders[axis])));
    this.#factors = from.orders.map((order, axis) => {
      const factors = axisFactors(from, to, axis);
      const lines = uses * this.#both.count / (order + 1);
      return factors.length > 1 && lines > order / 2
        ? [
          factors[0].map((column) =>
            multiply(factors[1], column, new Float64Array(factors[1][0].length))
          ),
        ]
        : factors;
    });
    this.#images = this.#factors.map((factors) =>
      factors.map(([column]) => new Float64Array(column.length))
    );
    this.#momentsOf = momentReader(this.#from, from);
    if (to.symmetric) this.#conserved = new ConservedMoments(this.#to, to);
  }

  project(f: Float64Array): Float64Array {
    const both = this.#both;
    const work = reindex(f, this.#from, both);
    this.#factors.forEach((factors, axis) => {
      if (factors.length === 0) return;
      const above = both.above[axis];
      const line = new Float64Array(both.orders[axis] + 1);
      for (let first = 0; first < both.count; first++) {
        if (both.exponent[axis][first] > 0) continue;
        let length = 0;
        for (let i = first; i >= 0; i = above[i]) line[length++] = work[i];
        let image: Float64Array = line.subarray(0, length);
        factors.forEach((matrix, k) => {
          const room = this.#images[axis][k];
          image = multiply(matrix, image, k < factors.length - 1 ? room : room.subarray(0, length));
        });
        for (let i = first, n = 0; i >= 0; i = above[i], n++) {
          work[i] = n < image.length ? image[n] : 0;
        }
      }
    });
    const result = reindex(work, both, this.#to);
    this.#conserved?.mend(result, this.#momentsOf(f));
    return result;
  }
}

function reindex(f: Float64Array, from: Indices, to: Indices): Float64Array {
  const result = new Float64Array(to.count);
  for (const { y, z, first, length } of from.rows) {
    let kept = length;
    while (kept > 0 && !to.has(kept - 1, y, z)) kept--;
    if (kept > 0) result.set(f.subarray(first, first + kept), to.at(0, y, z));
  }
  return result;
}

/** What a stored coefficient of each order is multiplied by to make it orthonormal. */
function scalesOf(shape: BasisShape, axis: number): Float64Array {
  const unit = velocityUnits(shape)[axis];
  return shape.symmetric
    ? new Float64Array(shape.orders[axis] + 1).fill(1)
    : normalisation(shape.orders[axis], shape.variance[axis] / (unit * unit));
}

function axisFactors(from: BasisShape, to: BasisShape, axis: number): Columns[] {
  const [old, next] = [axisOf(from, axis), axisOf(to, axis)];
  const isSame = from.symmetric === to.symmetric && old.centre === next.centre &&
    old.variance === next.variance && velocityUnits(from)[axis] === velocityUnits(to)[axis];
  if (isSame) return [];
  const factors = to.symmetric ? byQuadrature(old, next, from.symmetric) : [bySeries(old, next)];
  const [before, after] = [scalesOf(from, axis), scalesOf(to, axis)];
  factors[0] = factors[0].map((column, n) => column.map((value) => value * before[n]));
  if (!to.symmetric) factors[0] = factors[0].map((column) => column.map((x, m) => x / after[m]));
  return factors;
}

/** Each asymmetric function is the derivative of the one before, in either basis; so this is exact. */
function bySeries(old: AxisShape, next: AxisShape): Columns {
  const ratio = Math.sqrt(old.variance / next.variance);
  const shift = (old.centre - next.centre) / Math.sqrt(next.variance);
  const columns = [gaussianSeries(next.order, 0, shift, old.variance / next.variance - 1)];
  for (let n = 1; n <= old.order; n++) {
    const last = columns[n - 1];
    columns.push(last.map((_, m) => m === 0 ? 0 : ratio * Math.sqrt(m / n) * last[m - 1]));
  }
  return columns;
}

/** The old functions' values on a grid, and the new coefficients of a value at each of its points. */
function byQuadrature(old: AxisShape, next: AxisShape, wasSymmetric: boolean): Columns[] {
  const width = Math.sqrt(old.variance);
  // An asymmetric function is a symmetric one times a Gaussian, which widens its band.
  const band = bandwidth(next) + bandwidth(old) + (wasSymmetric ? 0 : 6 / width);
  const narrower = wasSymmetric && extent(old) < extent(next) ? old : next;
  const { velocities, weight } = quadrature(narrower.centre, extent(narrower), band);
  // A basis widens by a leap only for a cold species, whose peak must then widen with it.
  const [before, after] = [old, next].map((axis) => finestDeviation(axis) ** 2);
  const smoothing = wasSymmetric && after > LEAP ** 2 * before ? after - before : 0;
  const values = Array.from({ length: old.order + 1 }, () => new Float64Array(velocities.length));
  velocities.forEach((velocity, point) => {
    const x = (velocity - old.centre) / width;
    const series = wasSymmetric
      ? symmetricSeries(old, velocity)
      : gaussianSeries(old.order, -x * x / 2 - Math.log(2 * Math.PI) / 2, x, -1);
    series.forEach((value, n) => values[n][point] = weight / width * value);
  });
  return [
    values,
    Array.from(velocities, (velocity) => smoothedSeries(next, velocity, 0, smoothing)),
  ];
}

/** Gives the integrals of f, v f and |v|^2 f. */
function momentReader(indices: Indices, shape: BasisShape): (f: Float64Array) => Float64Array {
  if (shape.symmetric) {
    const conserved = new ConservedMoments(indices, shape);
    return (f) => conserved.of(f);
  }
  const units = velocityUnits(shape);
  return (f) => {
    const values = new Float64Array(units.length + 2);
    values[0] = f[0];
    units.forEach((unit, axis) => {
      values[axis + 1] = unit * f[indices.ofAxes(axis)];
      values[units.length + 1] += shape.variance[axis] * f[0] +
        2 * unit * unit * f[indices.ofAxes(axis, axis)];
    });
    shiftMoments(values, shape.centre, 1);
    return values;
  };
}
