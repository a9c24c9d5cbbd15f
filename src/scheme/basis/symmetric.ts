// Orthonormal Hermite functions. Streaming and the force keep their norm, so nothing can blow up.
// The moments are weighted sums of all coefficients, and are mended after whatever changes them.
import { evaluator, integrals, smoothedSeries } from "../../hermite/functions.ts";
import { centralMoments, type FluidMoments } from "../../hermite/moments.ts";
import { axisOf, finestDeviation } from "../../hermite/shape.ts";
import {
  ConservedMoments,
  dot,
  momentRow,
  sparse,
  type SparseRow,
  taper,
} from "../../hermite/symmetric.ts";
import type { Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { crossingRate } from "../time_step.ts";
import { type Basis, type BasisParts, coefficientsOf, type Gain } from "./basis.ts";
import type { RowSet } from "./row_table.ts";

const UNIT = Float64Array.of(1);

export class SymmetricBasis implements Basis {
  readonly conserved: ConservedMoments;
  /** The rows of `conserved`, on the kernels. */
  readonly momentRows: RowSet;
  readonly #crossingRate: number;
  /** For each lane, the conserved moments that it is to have. */
  readonly #targets: Float64Array[];
  readonly #values: Float64Array;
  readonly #amounts: Float64Array;
  readonly #frameRows = new Map<string, SparseRow>();
  readonly #evaluators = new WeakMap<Float64Array, ReturnType<typeof evaluator>>();

  constructor(private readonly parts: BasisParts) {
    const { model, indices, records, rows, species: { shape } } = parts;
    this.conserved = new ConservedMoments(indices, shape);
    this.momentRows = rows.set("moments", this.conserved.rows);
    this.#crossingRate = crossingRate(model, shape);
    const moments = (): Float64Array => new Float64Array(this.momentRows.count);
    this.#targets = Array.from({ length: records.lanes }, moments);
    this.#values = moments();
    this.#amounts = moments();
  }

  centre(_cell: Expansion, axis: number): number {
    return this.parts.species.shape.centre[axis];
  }

  variance(_cell: Expansion, axis: number): number {
    return this.parts.species.shape.variance[axis];
  }

  alignStencil(): void {}

  recentre(): void {}

  expand(cell: Expansion, maxwellians: Component[]): void {
    for (const maxwellian of maxwellians) this.addMaxwellian(cell, maxwellian);
  }

  addMaxwellian(cell: Expansion, { density, velocity, variance }: Component): void {
    const { count, exponent: [x, y, z] } = this.parts.indices;
    const [alongX, alongY = UNIT, alongZ = UNIT] = velocity.map((mean, axis) =>
      this.#series(axis, mean, variance[axis])
    );
    const f = new Float64Array(count);
    for (let i = 0; i < count; i++) f[i] = alongX[x[i]] * alongY[y[i]] * alongZ[z[i]];
    const speedSquared = velocity.reduce(
      (sum, mean, axis) => sum + mean * mean + variance[axis],
      0,
    );
    this.conserved.mend(f, Float64Array.of(1, ...velocity, speedSquared));
    for (let i = 0; i < count; i++) cell.add(i, density * f[i]);
  }

  readMoments(group: number): void {
    const { records, moments } = this.parts;
    const cells = records.cellsOf(group);
    this.momentRows.dot(records.of(group));
    for (let lane = 0; lane < cells.length; lane++) {
      this.#keep(cells[lane].cell, this.#momentsOf(lane));
      moments.crossingRate[cells[lane].cell] = this.#crossingRate;
    }
  }

  expectGains(group: number, gains: readonly Gain[]): void {
    const { records, moments, indices: { dimensions } } = this.parts;
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const { cell } = cells[lane];
      const { flux, work, heat } = gains[lane];
      const target = this.#targets[lane];
      let energy = heat;
      for (let axis = 0; axis < dimensions; axis++) {
        target[axis + 1] = moments.flux[axis][cell] + flux[axis];
        energy += work[axis];
      }
      target[0] = moments.density[cell] + gains[lane].particles;
      target[dimensions + 1] = moments.speedSquared[cell] + 2 * energy;
    }
  }

  meetGains(group: number): void {
    const { records } = this.parts;
    const rows = this.momentRows;
    const cells = records.cellsOf(group);
    rows.dot(records.of(group));
    for (let lane = 0; lane < cells.length; lane++) {
      const target = this.#targets[lane];
      const missing = this.#momentsOf(lane);
      for (let k = 0; k < rows.count; k++) missing[k] = target[k] - missing[k];
      this.conserved.amountsFor(missing, this.#amounts);
      for (let k = 0; k < rows.count; k++) rows.setAmount(k, lane, this.#amounts[k]);
      if (cells[lane].isLastCopy) this.#keep(cells[lane].cell, target);
    }
    rows.add(records.of(group));
  }

  fluidMoments(cell: Expansion): FluidMoments {
    const { indices, species: { shape } } = this.parts;
    const f = this.orthonormal(cell);
    return centralMoments(shape.centre, (axes) => {
      const key = axes.join();
      if (!this.#frameRows.has(key)) {
        this.#frameRows.set(key, sparse(momentRow(indices, shape, axes)));
      }
      return dot(this.#frameRows.get(key)!, f);
    });
  }

  /** The integrals over the other axes are tapered as the moments are. */
  marginal(cell: Expansion, axis: number, velocities: Float64Array): Float64Array {
    const { indices: { count, exponent, orders }, species: { shape } } = this.parts;
    const others = orders.map((order, other) => ({ order, other, weights: integrals(order) }))
      .filter(({ other }) => other !== axis);
    const line = new Float64Array(orders[axis] + 1);
    for (let first = 0; first < count; first++) {
      if (exponent[axis][first] > 0) continue;
      let weight = 1;
      let level = 0;
      for (const { order, other, weights } of others) {
        weight *= weights[exponent[other][first]];
        level += exponent[other][first] / order;
      }
      if (weight === 0) continue;
      weight *= taper(level);
      const above = this.parts.indices.above[axis];
      for (let i = first, n = 0; i >= 0; i = above[i]) line[n++] += weight * cell.get(i);
    }
    if (!this.#evaluators.has(velocities)) {
      this.#evaluators.set(velocities, evaluator(axisOf(shape, axis), velocities));
    }
    return this.#evaluators.get(velocities)!(line);
  }

  orthonormal(cell: Expansion): Float64Array {
    return coefficientsOf(cell, this.parts.indices.count);
  }

  #series(axis: number, velocity: number, variance: number): Float64Array {
    const along = axisOf(this.parts.species.shape, axis);
    return smoothedSeries(along, velocity, variance, finestDeviation(along) ** 2);
  }

  /** After `momentRows.dot`. The result holds until the next call. */
  #momentsOf(lane: number): Float64Array {
    const values = this.#values;
    for (let k = 0; k < values.length; k++) values[k] = this.momentRows.product(k, lane);
    this.conserved.fromProducts(values);
    return values;
  }

  #keep(cell: number, values: Float64Array): void {
    const { density, flux, speedSquared } = this.parts.moments;
    density[cell] = values[0];
    for (let k = 1; k < values.length - 1; k++) flux[k - 1][cell] = values[k];
    speedSquared[cell] = values[values.length - 1];
  }
}
