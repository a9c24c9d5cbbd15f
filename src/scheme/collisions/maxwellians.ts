// A Maxwellian for each lane of a group, added on the kernels.
import { axisOf, type AxisShape, finestDeviation, halfRange } from "../../hermite/shape.ts";
import {
  emptyTerms,
  type LaneTerms,
  MAXWELLIAN_TERMS,
  type MaxwellianTerms,
} from "../../kernels/relaxation/terms.ts";
import type { Expansion } from "../memory/records.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";

const LOG_NORM = -Math.log(2 * Math.PI) / 4;

/** The symmetric basis holds nothing further out than this share of its range. */
const FURTHEST = 0.8;

/** Set each lane, then add. The moments of what is added are exact only in the asymmetric bases. */
export class Maxwellians {
  readonly terms: LaneTerms[];
  /** For each axis: the velocity that is a unit of the derivatives in `addFluxTerms`. */
  readonly derivativeUnit: number[];
  /** What is taken away again from a Maxwellian that is too cold for the symmetric basis. */
  readonly #warmer: LaneTerms[];
  readonly #kernels: MaxwellianTerms;
  readonly #axes: { width: number; centre: number; reach: number; finest: number }[];

  constructor(private readonly species: SpeciesView) {
    const { kernels, records, shape, unit } = species;
    const lanes = (): LaneTerms[] =>
      Array.from({ length: records.lanes }, () => emptyTerms(unit.length));
    this.terms = lanes();
    this.#warmer = lanes();
    this.#kernels = kernels.operator(MAXWELLIAN_TERMS);
    this.#axes = unit.map((_, axis) => axisOf(shape, axis)).map((axis: AxisShape) => ({
      width: Math.sqrt(axis.variance),
      centre: axis.centre,
      reach: FURTHEST * halfRange(axis),
      finest: finestDeviation(axis) ** 2,
    }));
    this.derivativeUnit = shape.symmetric ? this.#axes.map(({ width }) => width) : unit;
  }

  /** The lane is to keep this share of itself, and to gain this density. */
  begin(lane: number, keep: number, density: number): void {
    this.terms[lane].keep = keep;
    this.terms[lane].density = density;
    this.#warmer[lane].density = 0;
  }

  /** The lane is to stay exactly as it is. */
  leave(lane: number): void {
    this.begin(lane, 1, 0);
    for (const { recurrences } of [this.terms[lane], this.#warmer[lane]]) {
      for (const recurrence of recurrences) recurrence.shift = recurrence.spread = 0;
    }
    this.terms[lane].weights.fill(0);
  }

  /** After `begin`, for each axis; in physical units. */
  setAxis(cell: Expansion, lane: number, axis: number, velocity: number, variance: number): void {
    const { basis, unit, shape } = this.species;
    if (!shape.symmetric) {
      const recurrence = this.terms[lane].recurrences[axis];
      recurrence.shift = velocity / unit[axis] - basis.centre(cell, axis);
      recurrence.spread = variance / (unit[axis] * unit[axis]) - basis.variance(cell, axis);
      return;
    }
    // One that is too cold would ring over the whole range. It becomes twice a resolved one less a
    // warmer one, which together have its own variance.
    const resolved = this.resolved(axis, variance);
    this.#setSymmetric(this.terms[lane], axis, velocity, resolved);
    this.#setSymmetric(this.#warmer[lane], axis, velocity, 2 * resolved - Math.max(0, variance));
    if (resolved > variance) this.#warmer[lane].density = -this.terms[lane].density;
  }

  add(record: number): void {
    let isCold = false;
    for (let lane = 0; lane < this.terms.length; lane++) {
      this.terms[lane].density -= this.#warmer[lane].density;
      isCold ||= this.#warmer[lane].density !== 0;
    }
    this.#kernels.addMaxwellian(record, this.terms);
    if (isCold) this.#kernels.addMaxwellian(record, this.#warmer);
  }

  /** Adds the derivatives of each lane's Maxwellian, by the weights in `terms`. */
  addFluxTerms(record: number): void {
    this.#kernels.addFluxTerms(record, this.terms);
  }

  /** The nearest velocity, and the nearest variance, that the symmetric basis holds. */
  held(axis: number, velocity: number): number {
    const { centre, reach } = this.#axes[axis];
    return Math.max(centre - reach, Math.min(centre + reach, velocity));
  }

  resolved(axis: number, variance: number): number {
    return Math.max(variance, this.#axes[axis].finest);
  }

  /** As `symmetricSeries` in hermite/functions.ts. */
  #setSymmetric(
    { recurrences }: LaneTerms,
    axis: number,
    velocity: number,
    variance: number,
  ): void {
    const { width, centre } = this.#axes[axis];
    const x = (this.held(axis, velocity) - centre) / width;
    const narrowing = 2 / (variance / (width * width) + 2);
    const recurrence = recurrences[axis];
    recurrence.root = Math.sqrt(Math.sqrt(narrowing)) *
      Math.exp((LOG_NORM - narrowing * x * x / 4) / 2);
    recurrence.shift = narrowing * x;
    recurrence.spread = 1 - 2 * narrowing;
  }
}

export const maxwelliansOf = perSpecies((_, species) => new Maxwellians(species));
