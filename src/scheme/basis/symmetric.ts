// Orthonormal Hermite functions. Streaming and the force keep their norm, so nothing can blow up.
// The moments are weighted sums of all coefficients, and are mended after whatever changes them.
import { evaluator, integrals, smoothedSeries } from "../../hermite/functions.ts";
import { centralMoments, type FluidMoments, momentAxes } from "../../hermite/moments.ts";
import { axisOf, finestDeviation } from "../../hermite/shape.ts";
import {
  ConservedMoments,
  dot,
  momentRow,
  sparse,
  type SparseRow,
  taper,
} from "../../hermite/symmetric.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { crossingRate } from "../time_step.ts";
import { type Basis, type BasisParts, type GainFormulas } from "./basis.ts";
import { MomentKeeper } from "./moment_keeper.ts";
import type { RowSet } from "./row_table.ts";

const UNIT = Float64Array.of(1);

export class SymmetricBasis extends MomentKeeper implements Basis {
  readonly conserved: ConservedMoments;
  /** The rows of `conserved`, on the kernels. */
  readonly momentRows: RowSet;
  readonly #crossingRate: number;
  /** The conserved moments that the cells at hand are to have. */
  readonly #targets: Float64Array;
  readonly #copy: Float64Array;
  #frameRows?: SparseRow[];

  constructor(parts: BasisParts) {
    super(parts);
    const { model, indices, records, rows, species: { shape } } = parts;
    this.conserved = new ConservedMoments(indices, shape);
    this.momentRows = rows.set("moments", this.conserved.rows);
    this.#crossingRate = crossingRate(model, shape);
    this.#targets = records.vectors("targets", this.momentRows.count);
    this.#copy = new Float64Array(indices.count);
  }

  centre(_cell: Expansion, axis: number): number {
    return this.parts.species.shape.centre[axis];
  }

  variance(_cell: Expansion, axis: number): number {
    return this.parts.species.shape.variance[axis];
  }

  alignStencil(): void {}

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

  read<Given>(k: OverRecord<Given>): void {
    this.#keep(k, this.#measure(k));
    k.write(this.parts.moments.crossingRate, this.#crossingRate);
  }

  expect<Given>(k: OverRecord<Given>, { flux, work, heat, particles }: GainFormulas): void {
    const { moments, indices: { orders } } = this.parts;
    const energy = k.sum([heat, ...work.slice(0, orders.length)]);
    [
      k.of`${k.read(moments.density)} + ${particles}`,
      ...orders.map((_, d) => k.of`${k.read(moments.flux[d])} + ${flux[d]}`),
      k.of`${k.read(moments.speedSquared)} + 2 * ${energy}`,
    ].forEach((value, row) => k.setByLane(this.#targets, row, value));
  }

  /** It adds the smallest change that mends the moments, as `ConservedMoments.mend` does. */
  meet<Given>(k: OverRecord<Given>): void {
    const values = this.#measure(k);
    const targets = values.map((_, row) => k.byLane(this.#targets, row));
    const missing = this.#shifted(
      k,
      values.map((value, row) => k.of`${targets[row]} - ${value}`),
      -1,
    );
    this.#keep(k, targets);
    this.momentRows.addIn(
      k,
      this.conserved.inverse.map((row) =>
        k.sum(missing.map((value, l) => k.of`${row[l]} * ${value}`))
      ),
    );
  }

  fluidMoments(cell: Expansion): FluidMoments {
    const { indices, species: { shape } } = this.parts;
    const f = cell.copyTo(this.#copy);
    this.#frameRows ??= momentAxes(indices.dimensions).map((axes) =>
      sparse(momentRow(indices, shape, axes))
    );
    return centralMoments(shape.centre, this.#frameRows.map((row) => dot(row, f)));
  }

  marginalAlong(axis: number, velocities: Float64Array): (cell: Expansion) => Float64Array {
    const { indices, species: { shape } } = this.parts;
    const evaluate = evaluator(axisOf(shape, axis), velocities);
    const [chains, above] = [this.#chainsAlong(axis), indices.above[axis]];
    const line = new Float64Array(indices.orders[axis] + 1);
    return (cell) => {
      line.fill(0);
      for (const { first, weight } of chains) {
        for (let i = first, n = 0; i >= 0; i = above[i]) line[n++] += weight * cell.get(i);
      }
      return evaluate(line);
    };
  }

  /** The first entry of each line along the axis, and its integral over the others, tapered as the moments are. */
  #chainsAlong(axis: number): { first: number; weight: number }[] {
    const { count, exponent, orders } = this.parts.indices;
    const others = orders.map((order, other) => ({ order, other, weights: integrals(order) }))
      .filter(({ other }) => other !== axis);
    const chains = [];
    for (let first = 0; first < count; first++) {
      if (exponent[axis][first] > 0) continue;
      let weight = 1;
      let level = 0;
      for (const { order, other, weights } of others) {
        weight *= weights[exponent[other][first]];
        level += exponent[other][first] / order;
      }
      if (weight !== 0) chains.push({ first, weight: weight * taper(level) });
    }
    return chains;
  }

  orthonormal(cell: Expansion): Float64Array {
    return cell.copyTo(new Float64Array(this.parts.indices.count));
  }

  #series(axis: number, velocity: number, variance: number): Float64Array {
    const along = axisOf(this.parts.species.shape, axis);
    return smoothedSeries(along, velocity, variance, finestDeviation(along) ** 2);
  }

  #measure<Given>(k: OverRecord<Given>): Value[] {
    return this.#shifted(k, this.momentRows.productsIn(k), 1);
  }

  /** The formulas of `shiftMoments`, for the centre of the basis. */
  #shifted<Given>(k: OverRecord<Given>, [density, ...rest]: Value[], sign: number): Value[] {
    let energy = rest.at(-1)!;
    const flux = this.parts.species.shape.centre.map((centre, axis) => {
      const carried = k.of`${sign * centre} * ${density}`;
      energy = k.of`${energy} + ${sign * centre} * (2 * ${rest[axis]} + ${carried})`;
      return k.of`${rest[axis]} + ${carried}`;
    });
    return [density, ...flux, energy];
  }

  #keep<Given>(k: OverRecord<Given>, values: Value[]): void {
    const { density, flux, speedSquared } = this.parts.moments;
    [density, ...flux.slice(0, values.length - 2), speedSquared]
      .forEach((array, row) => k.write(array, values[row]));
  }
}
