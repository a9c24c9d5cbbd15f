// Changes a distribution as collisions do, once it is known what they do to its moments.
//
// Dougherty's operator, whatever it drags towards, shrinks velocities by a = exp(-exponent) and then
// convolves with a Maxwellian. BGK keeps the share a, and replaces the rest by a Maxwellian. In both,
// the moments at the end fix that Maxwellian.
import type { Collisions } from "../../case/sections/collisions.ts";
import {
  type Diffusion,
  emptyDiffusion,
  FULL_RELAXATION,
  planDiffusion,
} from "../../hermite/diffusion.ts";
import { SMALLEST } from "../../kernels/record.ts";
import { VELOCITY_DIFFUSION } from "../../kernels/relaxation/diffusion.ts";
import { MAXWELLIAN_TERMS } from "../../kernels/relaxation/terms.ts";
import { emptyGain, type Gain } from "../basis/basis.ts";
import type { Expansion } from "../memory/records.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";
import { Change } from "./fluid.ts";
import { type Maxwellians, maxwelliansOf } from "./maxwellians.ts";

export class Relaxation {
  /** For each lane; the caller fills them. */
  readonly changes: Change[];
  readonly #gains: Gain[];
  readonly #diffusions: Diffusion[];
  readonly #factors: Float64Array;
  readonly #dimensions: number;

  constructor(private readonly species: SpeciesView, private readonly maxwellians: Maxwellians) {
    const { records: { lanes }, unit } = species;
    this.#dimensions = unit.length;
    this.changes = Array.from({ length: lanes }, () => new Change(unit.length));
    this.#gains = Array.from({ length: lanes }, emptyGain);
    this.#diffusions = Array.from({ length: lanes }, emptyDiffusion);
    this.#factors = new Float64Array(lanes);
  }

  /** `meanwhile` may change the distribution further, but not its density, momentum or energy. */
  apply(group: number, model: Collisions["model"], meanwhile?: (group: number) => void): void {
    const { basis, records, shape } = this.species;
    for (let lane = 0; lane < records.lanes; lane++) {
      this.#findGain(this.changes[lane], this.#gains[lane]);
    }
    basis.expectGains(group, this.#gains);
    const [record, cells] = [records.of(group), records.cellsOf(group)];
    if (model === "bgk") this.#replace(record, cells);
    else if (shape.symmetric) this.#diffuse(record, cells);
    else this.#shrinkAndConvolve(record, cells);
    meanwhile?.(group);
    if (!shape.symmetric) {
      for (let lane = 0; lane < cells.length; lane++) {
        cells[lane].set(0, this.changes[lane].fluid.density);
      }
    }
    basis.meetGains(group);
  }

  #findGain(change: Change, gain: Gain): void {
    const { exponent, fluid, velocityGain } = change;
    gain.heat = change.energyGain;
    for (let axis = 0; axis < this.#dimensions; axis++) {
      const flux = gain.flux[axis] = fluid.density * velocityGain[axis];
      gain.work[axis] = exponent > 0 ? flux * (fluid.velocity[axis] + velocityGain[axis] / 2) : 0;
      gain.heat -= gain.work[axis];
    }
  }

  /** A local basis has already moved with the gain of velocity, and has taken the cell along. */
  #velocityLeft({ velocityGain }: Change, axis: number): number {
    return this.species.spec.local ? 0 : velocityGain[axis];
  }

  #replace(record: number, cells: readonly Expansion[]): void {
    const { maxwellians } = this;
    for (let lane = 0; lane < cells.length; lane++) {
      const change = this.changes[lane];
      const { exponent, fluid, velocityGain, varianceGain } = change;
      const lost = -Math.expm1(-exponent);
      if (!this.#begin(lane, 1 - lost, lost * fluid.density)) continue;
      let slip = 0;
      for (let axis = 0; axis < this.#dimensions; axis++) slip += (velocityGain[axis] / lost) ** 2;
      const variance = fluid.variance + varianceGain / lost - (1 - lost) * slip / this.#dimensions;
      for (let axis = 0; axis < this.#dimensions; axis++) {
        const velocity = fluid.velocity[axis] + velocityGain[axis] / lost;
        maxwellians.setAxis(cells[lane], lane, axis, velocity, variance);
      }
    }
    if (this.species.spec.local) this.#moveBack(record, cells);
    maxwellians.add(record);
  }

  /** The share that BGK keeps stays where it was, although a local basis has moved. */
  #moveBack(record: number, cells: readonly Expansion[]): void {
    for (let lane = 0; lane < cells.length; lane++) {
      for (let axis = 0; axis < this.#dimensions; axis++) {
        this.#setSeries(
          lane,
          axis,
          -this.changes[lane].velocityGain[axis] / this.species.unit[axis],
          0,
        );
      }
    }
    this.species.kernels.convolve(record, record);
  }

  /** In the asymmetric bases, a^n on order n shrinks the distribution towards the basis' Maxwellian. */
  #shrinkAndConvolve(record: number, cells: readonly Expansion[]): void {
    const { kernels, basis, unit, spec } = this.species;
    for (let lane = 0; lane < cells.length; lane++) {
      const change = this.changes[lane];
      const { exponent, fluid, varianceGain } = change;
      const lost = -Math.expm1(-exponent);
      const lostVariance = lost * (2 - lost);
      this.#factors[lane] = 1 - lost;
      for (let axis = 0; axis < this.#dimensions; axis++) {
        if (exponent === 0) {
          this.#setSeries(lane, axis, 0, 0);
          continue;
        }
        const [cell, size] = [cells[lane], unit[axis]];
        const velocity = spec.local ? change.velocity(axis) : fluid.velocity[axis];
        this.#setSeries(
          lane,
          axis,
          this.#velocityLeft(change, axis) / size +
            lost * (velocity / size - basis.centre(cell, axis)),
          (varianceGain + lostVariance * fluid.variance) / (size * size) -
            lostVariance * basis.variance(cell, axis),
        );
      }
    }
    kernels.operator(MAXWELLIAN_TERMS).scaleOrders(record, this.#factors);
    kernels.convolve(record, record);
  }

  /** As `maxwellianSeries` in hermite/basis.ts. */
  #setSeries(lane: number, axis: number, shift: number, spread: number): void {
    const { kernels: { series }, spec: { order }, records: { lanes } } = this.species;
    let before = 0;
    let last = 1;
    for (let k = 1, at = (axis * (order + 1) + 1) * lanes + lane; k <= order; k++, at += lanes) {
      const next = (shift * last + spread * before) * (1 / k);
      before = last;
      last = series[at] = Math.abs(next) < SMALLEST ? 0 : next;
    }
  }

  /**
   * In the symmetric basis the cell's own Maxwellian is changed exactly, and only the rest diffuses.
   * So the errors of the truncation and of the steps vanish with that rest.
   */
  #diffuse(record: number, cells: readonly Expansion[]): void {
    const { maxwellians, changes } = this;
    for (let lane = 0; lane < cells.length; lane++) {
      const { exponent, fluid: { density, velocity, variance } } = changes[lane];
      if (
        !this.#begin(
          lane,
          exponent < FULL_RELAXATION ? 1 : 0,
          exponent < FULL_RELAXATION ? -density : 0,
        )
      ) continue;
      for (let axis = 0; axis < this.#dimensions; axis++) {
        maxwellians.setAxis(cells[lane], lane, axis, velocity[axis], variance);
      }
    }
    maxwellians.add(record);
    for (let lane = 0; lane < cells.length; lane++) {
      this.#plan(cells[lane], changes[lane], this.#diffusions[lane]);
    }
    this.species.kernels.operator(VELOCITY_DIFFUSION).diffuse(record, this.#diffusions);
    for (let lane = 0; lane < cells.length; lane++) {
      const change = changes[lane];
      if (!this.#begin(lane, 1, change.fluid.density)) continue;
      for (let axis = 0; axis < this.#dimensions; axis++) {
        maxwellians.setAxis(cells[lane], lane, axis, change.velocity(axis), change.variance);
      }
    }
    maxwellians.add(record);
  }

  /** False for a lane that does not collide, which is then left as it is. */
  #begin(lane: number, keep: number, density: number): boolean {
    if (this.changes[lane].exponent === 0) this.maxwellians.leave(lane);
    else this.maxwellians.begin(lane, keep, density);
    return this.changes[lane].exponent > 0;
  }

  /** `rest` is the cell less its Maxwellian. */
  #plan(rest: Expansion, change: Change, diffusion: Diffusion): void {
    const { exponent, fluid, velocityGain, varianceGain } = change;
    if (exponent === 0 || exponent >= FULL_RELAXATION) return planDiffusion(diffusion, 0);
    const { maxwellians, species: { shape: { centre }, indices: { count } } } = this;
    const lost = -Math.expm1(-exponent);
    const variance = fluid.variance + varianceGain / (lost * (2 - lost));
    let pace = 1;
    let stiffness = 1;
    let squaredNorm = fluid.density * fluid.density;
    for (let axis = 0; axis < this.#dimensions; axis++) {
      const width = maxwellians.derivativeUnit[axis];
      const own = maxwellians.resolved(axis, fluid.variance);
      const drag = velocityGain[axis] / lost;
      diffusion.drift[axis] = (maxwellians.held(axis, fluid.velocity[axis]) + drag - centre[axis]) /
        width;
      diffusion.variance[axis] = maxwellians.resolved(axis, variance) / (width * width);
      pace = Math.max(pace, Math.abs(drag) / Math.sqrt(own), variance / own);
      stiffness = Math.max(stiffness, own / maxwellians.resolved(axis, 0));
      squaredNorm *= width / Math.sqrt(4 * Math.PI * own);
    }
    let squared = 0;
    for (let i = 0; i < count; i++) squared += rest.get(i) * rest.get(i);
    planDiffusion(diffusion, exponent, pace, Math.sqrt(squared / squaredNorm), stiffness);
  }
}

export const relaxationOf = perSpecies((view, species) =>
  new Relaxation(species, maxwelliansOf(view, species))
);
