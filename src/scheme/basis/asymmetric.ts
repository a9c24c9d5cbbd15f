// What the uniform and the local basis share: Hermite polynomials times a Maxwellian, in which the
// lowest coefficients are the moments.
import { maxwellianSeries, normalisations } from "../../hermite/basis.ts";
import { type FluidMoments, fluidMoments, Marginal } from "../../hermite/moments.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { type Basis, type BasisParts, type GainFormulas, shapeAt } from "./basis.ts";
import { MomentKeeper } from "./moment_keeper.ts";

const UNIT = Float64Array.of(1);

/**
 * The vectors that say what a cell's low coefficients are to become: the entries e_d, the entries
 * 2 e_d as they were, and the gain of the integral of |v|^2 f / 2 that falls to those.
 */
const TARGET = { first: 0, second: 3, energy: 6, count: 7 };

/** What a gain adds to the entries e_d, and to the energy of the entries 2 e_d. */
export interface Aim {
  first: Value[];
  energy: Value;
}

export abstract class AsymmetricBasis extends MomentKeeper implements Basis {
  /** The entries e_d and 2 e_d. */
  protected readonly first: number[];
  protected readonly second: number[];
  readonly #targets: Float64Array;

  constructor(parts: BasisParts) {
    super(parts);
    const { indices, species, records } = parts;
    this.first = species.unit.map((_, axis) => indices.ofAxes(axis));
    this.second = species.unit.map((_, axis) => indices.ofAxes(axis, axis));
    this.#targets = records.vectors("targets", TARGET.count);
  }

  abstract centre(cell: Expansion, axis: number): number;
  abstract variance(cell: Expansion, axis: number): number;
  abstract alignStencil(): void;
  /** In a program: the centre and the variance along an axis. */
  protected abstract shapeAlong<Given>(k: OverRecord<Given>, axis: number): [Value, Value];
  protected abstract aim<Given>(k: OverRecord<Given>, gain: GainFormulas): Aim;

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

  read<Given>(k: OverRecord<Given>): void {
    const { model, moments, species: { unit, fastestWave } } = this.parts;
    const density = k.coefficient(0);
    let crossingRate: Value = 0;
    const squares = unit.map((size, axis) => {
      const [centre, variance] = this.shapeAlong(k, axis);
      const [drift, spread] = [k.coefficient(this.first[axis]), k.coefficient(this.second[axis])];
      k.write(moments.flux[axis], k.of`${size} * (${centre} * ${density} + ${drift})`);
      if (model.activeAxes.includes(axis)) {
        const speed = k.of`${size} * (abs(${centre}) + ${fastestWave[axis]} * sqrt(${variance}))`;
        crossingRate = k.of`max(${crossingRate}, ${k.of`${speed} / ${model.spacing[axis]}`})`;
      }
      const ofBasis = k.of`(${centre} * ${centre} + ${variance}) * ${density}`;
      return k.of`${size * size} * (${ofBasis} + 2 * (${centre} * ${drift} + ${spread}))`;
    });
    k.write(moments.density, density);
    k.write(moments.speedSquared, k.sum(squares));
    k.write(moments.crossingRate, crossingRate);
  }

  expect<Given>(k: OverRecord<Given>, gain: GainFormulas): void {
    const { first, energy } = this.aim(k, gain);
    first.forEach((change, d) => {
      k.setByLane(
        this.#targets,
        TARGET.first + d,
        k.of`${k.coefficient(this.first[d])} + ${change}`,
      );
      k.setByLane(this.#targets, TARGET.second + d, k.coefficient(this.second[d]));
    });
    k.setByLane(this.#targets, TARGET.energy, energy);
  }

  meet<Given>(k: OverRecord<Given>): void {
    const { unit, energyShare } = this.parts.species;
    const target = (index: number): Value => k.byLane(this.#targets, index);
    const seconds = this.second.map((entry) => k.coefficient(entry));
    const missing = unit.reduce(
      (rest: Value, size, d) =>
        k.of`${rest} - ${size * size} * (${seconds[d]} - ${target(TARGET.second + d)})`,
      target(TARGET.energy),
    );
    energyShare.forEach((share, d) => {
      k.setCoefficient(this.first[d], target(TARGET.first + d));
      k.setCoefficient(this.second[d], k.of`${seconds[d]} + ${share} * ${missing}`);
    });
    this.read(k);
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

  marginalAlong(axis: number, velocities: Float64Array): (cell: Expansion) => Float64Array {
    const { species: { unit }, indices } = this.parts;
    const [size, above] = [unit[axis], indices.above[axis]];
    const line = new Float64Array(indices.orders[axis] + 1);
    const marginal = new Marginal(line.length - 1, velocities.map((velocity) => velocity / size));
    return (cell) => {
      for (let i = 0, n = 0; i >= 0; i = above[i]) line[n++] = cell.get(i);
      const values = marginal.of(line, this.centre(cell, axis), this.variance(cell, axis));
      for (let point = 0; point < values.length; point++) values[point] /= size;
      return values;
    };
  }

  orthonormal(cell: Expansion): Float64Array {
    const { indices } = this.parts;
    const [x, y, z] = indices.exponent;
    const shape = shapeAt(this, cell, indices.dimensions);
    const [alongX, alongY, alongZ] = normalisations(indices.order, shape);
    return new Float64Array(indices.count)
      .map((_, i) => cell.get(i) * alongX[x[i]] * alongY[y[i]] * alongZ[z[i]]);
  }
}

function power(base: number, exponent: number): number {
  return exponent === 0 ? 1 : base * power(base, exponent - 1);
}
