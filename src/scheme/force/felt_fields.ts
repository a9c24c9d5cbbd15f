import { ACCELERATION, APPLIED_B, hasAppliedB, isPushed } from "../drive/applied.ts";
import type { Vector } from "../memory/cell_arrays.ts";
import type { Moments } from "../memory/core_arrays.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { halfKick, midpointFlux, Triple } from "./midpoint_flux.ts";

/**
 * The fields that one species feels in one cell: the plasma's own and the applied ones. An
 * acceleration counts as the E that would cause it. A neutral species feels that alone, as if a
 * unit field gave it a unit acceleration.
 */
export class FeltFields {
  readonly E = new Triple();
  readonly B = new Triple();
  /** The species' flux in the middle of the step. */
  readonly flux = new Triple();
  /** The half kick. */
  alpha = 0;
  readonly #moments: Moments;
  readonly #midB: Vector;
  readonly #appliedB?: Vector;
  readonly #acceleration?: Vector;
  readonly #ratio: number;
  /** What the acceleration in a unit field is made of. */
  readonly #particle: { charge: number; mass: number };
  readonly #isNeutral: boolean;
  readonly fieldPerAcceleration: number;

  constructor({ model, memory, fields }: ThreadView, species: SpeciesView) {
    const { charge, mass, moments, index } = species;
    this.#moments = moments;
    this.#midB = fields.midB;
    if (hasAppliedB(model.case)) this.#appliedB = memory.open(APPLIED_B);
    if (isPushed(model.case)) this.#acceleration = memory.open(ACCELERATION, index);
    this.#isNeutral = charge === 0;
    this.#ratio = this.#isNeutral ? 1 : model.frequencyRatio;
    this.#particle = this.#isNeutral ? { charge: 1, mass: 1 } : { charge, mass };
    this.fieldPerAcceleration = this.#particle.mass / (this.#ratio * this.#particle.charge);
  }

  setStep(dt: number): this {
    this.alpha = halfKick(this.#ratio, this.#particle, dt);
    return this;
  }

  /** Sets E, B and the flux, given the plasma's own electric field. */
  load(own: Vector, cell: number): this {
    const { E, B } = this;
    if (this.#isNeutral) {
      E.x = E.y = E.z = 0;
    } else {
      E.load(own, cell);
      B.load(this.#midB, cell);
      if (this.#appliedB) B.add(this.#appliedB, cell, 1);
    }
    if (this.#acceleration) E.add(this.#acceleration, cell, this.fieldPerAcceleration);
    midpointFlux(this.#moments, cell, this.alpha, E, B, this.flux);
    return this;
  }
}

export const feltBy = perSpecies((view, species) => new FeltFields(view, species));
