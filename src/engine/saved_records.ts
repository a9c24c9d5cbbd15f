// A species' numbers as a checkpoint has them: for each cell, a local basis and then the coefficients.
import type { Admissible } from "../domain/refinement.ts";
import { Indices } from "../hermite/indices.ts";
import { type FluidMoments, fluidMoments } from "../hermite/moments.ts";
import { Projection } from "../hermite/projection.ts";
import { type BasisShape, velocityUnits } from "../hermite/shape.ts";
import { BASIS_SLOTS, VARIANCE_SLOT } from "../kernels/record.ts";

export class SavedRecords {
  readonly width: number;
  readonly #indices: Indices;
  readonly #units: number[];

  /** Of a local basis, `shape` gives only the orders and the scale. */
  constructor(readonly shape: BasisShape, readonly isLocal: boolean) {
    this.#indices = new Indices(shape.orders);
    this.#units = velocityUnits(shape);
    this.width = BASIS_SLOTS + this.#indices.count;
  }

  *cells(values: Float64Array): Generator<Float64Array> {
    for (let start = 0; start < values.length; start += this.width) {
      yield values.subarray(start, start + this.width);
    }
  }

  shapeOf(cell: Float64Array): BasisShape {
    if (!this.isLocal) return this.shape;
    const centre = this.#units.map((unit, axis) => unit * cell[axis]);
    const variance = this.#units.map((unit) => unit * unit * cell[VARIANCE_SLOT]);
    return { ...this.shape, centre, variance };
  }

  /** In the units of the cell's own basis. */
  coefficientsOf(cell: Float64Array): Float64Array {
    const stored = cell.subarray(BASIS_SLOTS);
    if (!this.isLocal) return stored;
    return this.#rescaled(stored, this.#units[0] / velocityUnits(this.shapeOf(cell))[0]);
  }

  /** The inverse of `shapeOf` and `coefficientsOf`. */
  fill(cell: Float64Array, shape: BasisShape, coefficients: Float64Array): void {
    if (!this.isLocal) return cell.set(coefficients, BASIS_SLOTS);
    const [unit] = this.#units;
    shape.centre.forEach((centre, axis) => cell[axis] = centre / unit);
    cell[VARIANCE_SLOT] = shape.variance[0] / (unit * unit);
    cell.set(this.#rescaled(coefficients, velocityUnits(shape)[0] / unit), BASIS_SLOTS);
  }

  /** Of a basis that is not symmetric. */
  momentsOf(cell: Float64Array): FluidMoments {
    const entry = (...exponents: [number, number, number]): number =>
      !this.#indices.has(...exponents) ? 0 : this.#units.reduce(
        (value, unit, axis) => value * unit ** exponents[axis],
        cell[BASIS_SLOTS + this.#indices.at(...exponents)],
      );
    return fluidMoments(entry, this.shapeOf(cell));
  }

  /** Only the symmetric basis does without a positive density. */
  get admissible(): Admissible | undefined {
    if (this.shape.symmetric) return undefined;
    const slots = this.isLocal ? [BASIS_SLOTS, VARIANCE_SLOT] : [BASIS_SLOTS];
    return (cell, below, above) =>
      slots.every((slot) => cell[slot] >= Math.min(below[slot], above[slot]) / 2);
  }

  #rescaled(coefficients: Float64Array, ratio: number): Float64Array {
    return coefficients.map((value, i) => value * ratio ** this.#indices.totalOrder[i]);
  }
}

/** Takes the numbers of any cells to another basis. `cellCount` is that of the whole grid. */
export function conversion(
  from: SavedRecords,
  to: SavedRecords,
  cellCount: number,
): (values: Float64Array<ArrayBuffer>) => Float64Array<ArrayBuffer> {
  if (JSON.stringify(from) === JSON.stringify(to)) return (values) => values;
  // A local basis stays where the old one was; the solver then moves it to the cell's plasma.
  const targetOf = ({ centre, variance }: BasisShape): BasisShape => {
    const mean = variance.reduce((sum, value) => sum + value) / variance.length;
    return to.isLocal ? { ...to.shape, centre, variance: variance.map(() => mean) } : to.shape;
  };
  const shared = from.isLocal
    ? undefined
    : new Projection(from.shape, targetOf(from.shape), cellCount);
  return (values) => {
    const result = new Float64Array(values.length / from.width * to.width);
    const targets = to.cells(result);
    for (const cell of from.cells(values)) {
      const shape = from.shapeOf(cell);
      const target = targetOf(shape);
      const projection = shared ?? new Projection(shape, target, 1);
      to.fill(targets.next().value!, target, projection.project(from.coefficientsOf(cell)));
    }
    return result;
  };
}
