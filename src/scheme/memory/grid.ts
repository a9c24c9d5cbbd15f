// Central differences of cell arrays. They are antisymmetric, which conserves energy, and they
// commute, which keeps div B. Near a wall they have other weights, with the same two merits.
import { fieldSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { Patch } from "../../domain/patch.ts";
import {
  slopeOffset,
  WALL_DEPTH,
  type WallRole,
  wallWeights,
} from "../boundaries/wall_differences.ts";
import type { Model } from "../model.ts";
import type { Scalar, Vector } from "./cell_arrays.ts";

type VectorKind = "polar" | "axial";

export class Grid {
  readonly dimensions: number;
  readonly #neighbours: Int32Array;
  readonly #width: number;
  readonly #weights: Float64Array;
  readonly #inverseSpacing: Float64Array;

  /** By cell, then axis: 0 for the central difference, or one more than its row in `#wallRows`. */
  #nearWall?: Uint8Array;
  readonly #wallRows: (Record<WallRole, number[]> & { offset: number; depth: number })[] = [];

  constructor(model: Model, neighbours: Int32Array, patch: Patch) {
    this.dimensions = model.cells.length;
    this.#neighbours = neighbours;
    this.#width = 2 * model.reach;
    this.#weights = Float64Array.from(model.derivative);
    this.#inverseSpacing = Float64Array.from(model.inverseSpacing);
    patch.periodic.forEach((isPeriodic, axis) => isPeriodic || this.#findWalls(model, patch, axis));
  }

  /** The cell `offset` cells further along `axis`, where 1 <= |offset| <= reach. */
  neighbour(cell: number, axis: number, offset: number): number {
    const column = offset > 0 ? 2 * offset - 1 : -2 * offset - 2;
    return this.#neighbours[(cell * this.dimensions + axis) * this.#width + column];
  }

  /** Whether any of the cell's differences is not the central one. */
  isNearWall(cell: number): boolean {
    for (let axis = 0; this.#nearWall && axis < this.dimensions; axis++) {
      if (this.#nearWall[cell * this.dimensions + axis] > 0) return true;
    }
    return false;
  }

  /** The cells between this one and the nearer wall of an axis; at most `WALL_DEPTH`. */
  wallDistance(cell: number, axis: number): number {
    const row = this.#nearWall?.[cell * this.dimensions + axis];
    return row ? this.#wallRows[row - 1].depth : WALL_DEPTH;
  }

  /** A scalar, such as a potential, is "held". */
  derivative(values: Scalar, cell: number, axis: number, role: WallRole = "held"): number {
    const row = this.#nearWall === undefined ? 0 : this.#nearWall[cell * this.dimensions + axis];
    if (row > 0) return this.#wallDerivative(values, cell, axis, this.#wallRows[row - 1][role]);
    const neighbours = this.#neighbours;
    const weights = this.#weights;
    let at = (cell * this.dimensions + axis) * this.#width;
    let sum = 0;
    for (let k = 0; k < weights.length; k++, at += 2) {
      sum += weights[k] * (values[neighbours[at + 1]] - values[neighbours[at]]);
    }
    return sum * this.#inverseSpacing[axis];
  }

  divergence(vector: Vector, kind: VectorKind, cell: number): number {
    const role = kind === "polar" ? "free" : "held";
    let sum = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      sum += this.derivative(vector[axis], cell, axis, role);
    }
    return sum;
  }

  /** What `values` gains from the cell to the point at which the divergence of E stands. */
  changeToDivergence(values: Scalar, cell: number): number {
    let sum = 0;
    for (let axis = 0; this.#nearWall && axis < this.dimensions; axis++) {
      const row = this.#nearWall[cell * this.dimensions + axis];
      if (row === 0) continue;
      sum += this.#wallRows[row - 1].offset * this.derivative(values, cell, axis, "free") /
        this.#inverseSpacing[axis];
    }
    return sum;
  }

  /** f_k + f_-k - 2 f, over k = `distance` cells. */
  secondDifference(values: Scalar, cell: number, axis: number, distance: number): number {
    return values[this.neighbour(cell, axis, -distance)] +
      values[this.neighbour(cell, axis, distance)] - 2 * values[cell];
  }

  #wallDerivative(values: Scalar, cell: number, axis: number, weights: number[]): number {
    const first = (cell * this.dimensions + axis) * this.#width;
    let sum = weights[0] * values[cell];
    for (let k = 0; k < this.#width; k++) {
      sum += weights[k + 1] * (values[this.#neighbours[first + k]] - values[cell]);
    }
    return sum * this.#inverseSpacing[axis];
  }

  #findWalls({ case: c, derivative, reach }: Model, patch: Patch, axis: number): void {
    const nearWall = this.#nearWall ??= new Uint8Array(patch.cellCount * this.dimensions);
    const line = { count: patch.cells[axis], sides: fieldSides(c)[axis], derivative };
    const rows = Array.from(
      { length: line.count },
      (_, place) =>
        Math.min(place, line.count - 1 - place) >= WALL_DEPTH ? 0 : this.#wallRows.push({
          free: wallWeights(line, "free", place, reach),
          held: wallWeights(line, "held", place, reach),
          offset: slopeOffset(line, place),
          depth: Math.min(place, line.count - 1 - place),
        }),
    );
    for (const tile of patch.tiles) {
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        nearWall[cell * this.dimensions + axis] = rows[coordinatesOf(tile, cell)[axis]];
      }
    }
  }
}
