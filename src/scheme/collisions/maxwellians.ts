// A Maxwellian for each cell of a record: a program describes it, and a kernel adds it.
import { axisOf, finestDeviation, halfRange } from "../../hermite/shape.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { MAXWELLIAN_TERMS, type MaxwellianTerms, TERM } from "../../kernels/relaxation/terms.ts";
import type { SpeciesView } from "../thread_view.ts";
import { basisAlong, type Formulas } from "./fluid_formulas.ts";

const LOG_NORM = -Math.log(2 * Math.PI) / 4;

/** The symmetric basis holds nothing further out than this share of its range. */
const FURTHEST = 0.8;

/** In physical units, for each axis. */
export interface Bell {
  velocity: Value[];
  variance: Value[];
}

/** The nearest velocity, and the nearest variance, that a symmetric basis holds along an axis. */
export function heldVelocity(
  k: Formulas,
  { shape }: SpeciesView,
  axis: number,
  velocity: Value,
): Value {
  const [centre, reach] = [shape.centre[axis], FURTHEST * halfRange(axisOf(shape, axis))];
  return k.of`max(${centre - reach}, min(${centre + reach}, ${velocity}))`;
}

export function finestVariance({ shape }: SpeciesView, axis: number): number {
  return finestDeviation(axisOf(shape, axis)) ** 2;
}

/** The moments of what it adds are exact only in the asymmetric bases. */
export class MaxwellianAdder {
  readonly #kernels: MaxwellianTerms;
  readonly #terms: Float64Array;
  /** What is taken away again from a Maxwellian that is too cold for the symmetric basis. */
  readonly #warmer?: Float64Array;

  /** Adders of one name share their vectors. */
  constructor(private readonly species: SpeciesView, name: string) {
    const { kernels, records, shape } = species;
    this.#kernels = kernels.operator(MAXWELLIAN_TERMS);
    this.#terms = records.vectors(`${name} terms`, TERM.count);
    if (shape.symmetric) this.#warmer = records.vectors(`${name} warmer terms`, TERM.weights + 1);
  }

  /** For `add`. A cell that keeps 1 and gains no density stays exactly as it is. */
  describe<Given>(k: OverRecord<Given>, keep: Value, density: Value, bell: Bell): void {
    const resolved = this.#setBell(k, this.#terms, k.of`abs(${density})`, bell);
    k.setByLane(this.#terms, TERM.keep, keep);
    if (!this.#warmer) return k.setByLane(this.#terms, TERM.weights, density);
    // One that is too cold would ring over the whole range. It becomes twice a resolved one less a
    // warmer one, which together have its own variance.
    const lacking = resolved.map((own, axis) => k.of`${own} - max(0, ${bell.variance[axis]})`);
    const excess = k.of`${k.sum(lacking)} > 0 ? ${density} : 0`;
    const variance = resolved.map((own, axis) => k.of`${own} + ${lacking[axis]}`);
    this.#setBell(k, this.#warmer, 1, { velocity: bell.velocity, variance });
    k.setByLane(this.#terms, TERM.weights, k.of`${density} + ${excess}`);
    k.setByLane(this.#warmer, TERM.keep, 1);
    k.setByLane(this.#warmer, TERM.weights, k.of`-${excess}`);
  }

  add(record: number): void {
    this.#kernels.addMaxwellian(record, this.#terms);
    if (this.#warmer) this.#kernels.addMaxwellian(record, this.#warmer);
  }

  /** For `addFluxes`: derivatives of the Maxwellian, with this stress (i <= j) and this heat flux. */
  describeFluxes<Given>(
    k: OverRecord<Given>,
    isActive: Value,
    bell: Bell,
    stress: Value[][],
    heat: Value[],
  ): void {
    const { shape, unit } = this.species;
    const size = shape.symmetric ? shape.variance.map(Math.sqrt) : unit;
    const axes = size.map((_, axis) => axis);
    this.#setBell(k, this.#terms, isActive, bell);
    [
      ...axes.flatMap((i) =>
        axes.slice(i).map((j) =>
          k.of`${stress[i][j]} * ${1 / ((i === j ? 2 : 1) * size[i] * size[j])}`
        )
      ),
      ...axes.flatMap((i) =>
        axes.map((j) =>
          k.of`${heat[i]} * ${1 / (2 * (axes.length + 2) * size[i] * size[j] * size[j])}`
        )
      ),
    ].forEach((weight, term) => k.setByLane(this.#terms, TERM.weights + term, weight));
  }

  addFluxes(record: number): void {
    this.#kernels.addFluxTerms(record, this.#terms);
  }

  /** Sets the recurrences, and gives the variances that they have. */
  #setBell<Given>(k: OverRecord<Given>, terms: Float64Array, isActive: Value, bell: Bell): Value[] {
    const { species, species: { shape, unit } } = this;
    return bell.velocity.map((velocity, axis) => {
      const set = (...values: Value[]): void =>
        values.forEach((value, i) => k.setByLane(terms, TERM.recurrences + 3 * axis + i, value));
      if (!shape.symmetric) {
        // An idle lane gets the basis' own Maxwellian, whose series cannot overflow.
        const [centre, variance] = basisAlong(k, species, axis);
        set(
          1,
          k.of`${isActive} > 0 ? ${velocity} * ${1 / unit[axis]} - ${centre} : 0`,
          k.of`${isActive} > 0 ? ${bell.variance[axis]} * ${unit[axis] ** -2} - ${variance} : 0`,
        );
        return bell.variance[axis];
      }
      // As `symmetricSeries` in hermite/functions.ts.
      const variance = k.of`max(${finestVariance(species, axis)}, ${bell.variance[axis]})`;
      const x = k.of`(${heldVelocity(k, species, axis, velocity)} - ${shape.centre[axis]}) * ${
        shape.variance[axis] ** -0.5
      }`;
      const narrowing = k.of`2 / (${variance} * ${1 / shape.variance[axis]} + 2)`;
      const fall = decay(k, k.of`${narrowing} * ${x} * ${x} * 0.125 - ${LOG_NORM / 2}`);
      set(
        k.of`sqrt(sqrt(${narrowing})) * ${fall}`,
        k.of`${narrowing} * ${x}`,
        k.of`1 - 2 * ${narrowing}`,
      );
      return variance;
    });
  }
}

/** exp(-y) for y from 0 to 700, to 1e-12: a series for y / 1024, squared ten times. */
function decay(k: Formulas, y: Value): Value {
  const small = k.of`${y} / 1024`;
  let value: Value = k.of`1`;
  for (let n = 15; n > 0; n--) value = k.of`1 - ${small} * ${1 / n} * ${value}`;
  for (let i = 0; i < 10; i++) value = k.of`${value} * ${value}`;
  return value;
}
