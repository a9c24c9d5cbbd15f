// What the uniform and the local basis share: Hermite polynomials times a Maxwellian, in which the
// lowest coefficients are the moments.
import { maxwellianSeries, normalisations } from "../../hermite/basis.ts";
import { type FluidMoments, fluidMoments, marginal } from "../../hermite/moments.ts";
import type { Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { type Basis, type BasisParts, type Gain, shapeAt } from "./basis.ts";

const UNIT = Float64Array.of(1);

/** What a cell's low coefficients are to become. */
export interface Target {
  /** The entries e_d; and the entries 2 e_d as they were. */
  first: Float64Array;
  second: Float64Array;
  /** The gain of the integral of |v|^2 f / 2 that falls to the entries 2 e_d. */
  energy: number;
}

export abstract class AsymmetricBasis implements Basis {
  /** The entries e_d and 2 e_d. */
  protected readonly first: number[];
  protected readonly second: number[];
  readonly #targets: Target[];

  constructor(protected readonly parts: BasisParts) {
    const { indices, species, records } = parts;
    this.first = species.unit.map((_, axis) => indices.ofAxes(axis));
    this.second = species.unit.map((_, axis) => indices.ofAxes(axis, axis));
    this.#targets = Array.from(
      { length: records.lanes },
      () => ({ first: new Float64Array(3), second: new Float64Array(3), energy: 0 }),
    );
  }

  abstract centre(cell: Expansion, axis: number): number;
  abstract variance(cell: Expansion, axis: number): number;
  abstract alignStencil(): void;
  abstract recentre(group: number): void;
  /** Adds the gain along one axis to the target. */
  protected abstract aim(cell: Expansion, axis: number, gain: Gain, target: Target): void;

  expand(cell: Expansion, maxwellians: Component[]): void {
    for (const maxwellian of maxwellians) this.addMaxwellian(cell, maxwellian);
  }

  /** A Maxwellian's expansion is the product of its series along the axes. */
  addMaxwellian(cell: Expansion, { density, velocity, variance }: Component): void {
    const { species: { spec, unit }, indices } = this.parts;
    const [x, y, z] = indices.exponent;
    const [alongX, alongY = UNIT, alongZ = UNIT] = unit.map((size, axis) =>
      maxwellianSeries(
        spec.order,
        velocity[axis] / size - this.centre(cell, axis),
        variance[axis] / (size * size) - this.variance(cell, axis),
      )
    );
    for (let i = 0; i < indices.count; i++) {
      cell.add(i, density * alongX[x[i]] * alongY[y[i]] * alongZ[z[i]]);
    }
  }

  readMoments(group: number): void {
    const cells = this.parts.records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) this.#read(cells[lane]);
  }

  expectGains(group: number, gains: readonly Gain[]): void {
    const cells = this.parts.records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const cell = cells[lane];
      const target = this.#targets[lane];
      target.energy = gains[lane].heat;
      for (let axis = 0; axis < this.first.length; axis++) {
        target.first[axis] = cell.get(this.first[axis]);
        target.second[axis] = cell.get(this.second[axis]);
        this.aim(cell, axis, gains[lane], target);
      }
    }
  }

  meetGains(group: number): void {
    const { records, species: { unit, energyShare } } = this.parts;
    const { first, second } = this;
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const cell = cells[lane];
      const target = this.#targets[lane];
      let missing = target.energy;
      for (let d = 0; d < unit.length; d++) {
        cell.set(first[d], target.first[d]);
        missing -= unit[d] * unit[d] * (cell.get(second[d]) - target.second[d]);
      }
      for (let d = 0; d < unit.length; d++) cell.add(second[d], energyShare[d] * missing);
      if (cell.isLastCopy) this.#read(cell);
    }
  }

  fluidMoments(cell: Expansion): FluidMoments {
    const { species: { unit }, indices } = this.parts;
    const [unitX, unitY = 1, unitZ = 1] = unit;
    return fluidMoments(
      (x, y, z) =>
        cell.get(indices.at(x, y, z)) * power(unitX, x) * power(unitY, y) * power(unitZ, z),
      {
        centre: unit.map((size, axis) => size * this.centre(cell, axis)),
        variance: unit.map((size, axis) => size * size * this.variance(cell, axis)),
      },
    );
  }

  marginal(cell: Expansion, axis: number, velocities: Float64Array): Float64Array {
    const { species: { unit }, indices } = this.parts;
    const line: number[] = [];
    for (let i = 0; i >= 0; i = indices.above[axis][i]) line.push(cell.get(i));
    return marginal(
      Float64Array.from(line),
      this.centre(cell, axis),
      this.variance(cell, axis),
      velocities.map((velocity) => velocity / unit[axis]),
    ).map((value) => value / unit[axis]);
  }

  orthonormal(cell: Expansion): Float64Array {
    const { indices } = this.parts;
    const [x, y, z] = indices.exponent;
    const shape = shapeAt(this, cell, indices.dimensions);
    const [alongX, alongY, alongZ] = normalisations(indices.order, shape);
    return new Float64Array(indices.count)
      .map((_, i) => cell.get(i) * alongX[x[i]] * alongY[y[i]] * alongZ[z[i]]);
  }

  #read(cell: Expansion): void {
    const { model, moments, species: { unit, fastestWave } } = this.parts;
    const density = cell.get(0);
    let speedSquared = 0;
    let crossingRate = 0;
    for (let axis = 0; axis < unit.length; axis++) {
      const centre = this.centre(cell, axis);
      const variance = this.variance(cell, axis);
      const drift = cell.get(this.first[axis]);
      const spread = cell.get(this.second[axis]);
      moments.flux[axis][cell.cell] = unit[axis] * (centre * density + drift);
      speedSquared += unit[axis] * unit[axis] *
        ((centre * centre + variance) * density + 2 * (centre * drift + spread));
      if (axis < model.cells.length && model.cells[axis] > 1) {
        const speed = unit[axis] * (Math.abs(centre) + fastestWave[axis] * Math.sqrt(variance));
        crossingRate = Math.max(crossingRate, speed / model.spacing[axis]);
      }
    }
    moments.density[cell.cell] = density;
    moments.speedSquared[cell.cell] = speedSquared;
    moments.crossingRate[cell.cell] = crossingRate;
  }
}

function power(base: number, exponent: number): number {
  return exponent === 0 ? 1 : base * power(base, exponent - 1);
}
