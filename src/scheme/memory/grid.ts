// Central differences of cell arrays. They are antisymmetric, which conserves energy, and they
// commute, which keeps div B.
import type { Model } from "../model.ts";
import type { Scalar, Vector } from "./cell_arrays.ts";

export class Grid {
  readonly dimensions: number;
  readonly #neighbours: Int32Array;
  readonly #width: number;
  readonly #weights: Float64Array;
  readonly #inverseSpacing: Float64Array;

  constructor(model: Model, neighbours: Int32Array) {
    this.dimensions = model.cells.length;
    this.#neighbours = neighbours;
    this.#width = 2 * model.reach;
    this.#weights = Float64Array.from(model.derivative);
    this.#inverseSpacing = Float64Array.from(model.inverseSpacing);
  }

  /** The cell `offset` cells further along `axis`, where 1 <= |offset| <= reach. */
  neighbour(cell: number, axis: number, offset: number): number {
    const column = offset > 0 ? 2 * offset - 1 : -2 * offset - 2;
    return this.#neighbours[(cell * this.dimensions + axis) * this.#width + column];
  }

  derivative(values: Scalar, cell: number, axis: number): number {
    const neighbours = this.#neighbours;
    const weights = this.#weights;
    let at = (cell * this.dimensions + axis) * this.#width;
    let sum = 0;
    for (let k = 0; k < weights.length; k++, at += 2) {
      sum += weights[k] * (values[neighbours[at + 1]] - values[neighbours[at]]);
    }
    return sum * this.#inverseSpacing[axis];
  }

  divergence(vector: Vector, cell: number): number {
    let sum = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      sum += this.derivative(vector[axis], cell, axis);
    }
    return sum;
  }

  /** Sets `curl` to the curl of `vector` in the tile's cells. */
  curl(vector: Vector, tile: { firstCell: number; endCell: number }, curl: Vector): void {
    const { firstCell, endCell } = tile;
    for (const component of curl) component.fill(0, firstCell, endCell);
    for (let axis = 0; axis < this.dimensions; axis++) {
      const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
      const [fromNext, fromLast, toNext, toLast] = [
        vector[next],
        vector[last],
        curl[next],
        curl[last],
      ];
      for (let cell = firstCell; cell < endCell; cell++) {
        toLast[cell] += this.derivative(fromNext, cell, axis);
        toNext[cell] -= this.derivative(fromLast, cell, axis);
      }
    }
  }

  /** f_k + f_-k - 2 f, over k = `distance` cells. */
  secondDifference(values: Scalar, cell: number, axis: number, distance: number): number {
    return values[this.neighbour(cell, axis, -distance)] +
      values[this.neighbour(cell, axis, distance)] - 2 * values[cell];
  }
}
