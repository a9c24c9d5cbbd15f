import { emptyImpulse, type Impulse } from "../../hermite/force.ts";
import type { Model, SpeciesModel } from "../model.ts";
import type { Triple } from "./midpoint_flux.ts";

/** Four Taylor terms amplify nothing up to a phase of 2.8. */
const LARGEST_PHASE = 2;
const MOST_SUBSTEPS = 100;

/** Each lane's impulse, about the centre of the basis, whose exact flow is the midpoint rule's map. */
export class Impulses {
  readonly byLane: Impulse[];
  readonly #turning = new Float64Array(3);
  readonly #pushing = new Float64Array(3);
  readonly #isPapers: boolean;

  constructor(model: Model, private readonly species: SpeciesModel) {
    this.byLane = Array.from({ length: model.lanes }, emptyImpulse);
    this.#isPapers = model.isFirstOrder && species.spec.local;
  }

  /** `alpha` is the species' half kick. */
  set(lane: number, alpha: number, E: Triple, B: Triple): void {
    const { spec, unit, anisotropy, pushPhase } = this.species;
    const impulse = this.byLane[lane];
    const { push, turn } = impulse;
    const turning = this.#turning;
    const pushing = this.#pushing;
    const isPapers = this.#isPapers;
    turning[0] = 2 * alpha * B.x;
    turning[1] = 2 * alpha * B.y;
    turning[2] = 2 * alpha * B.z;
    pushing[0] = 2 * alpha * E.x;
    pushing[1] = 2 * alpha * E.y;
    pushing[2] = 2 * alpha * E.z;
    const squared = turning[0] * turning[0] + turning[1] * turning[1] + turning[2] * turning[2];
    const angle = Math.sqrt(squared);
    // The midpoint rule turns by 2 atan(angle / 2), about the same drift as the true motion.
    const slowing = isPapers || angle < 1e-8 ? 1 : 2 * Math.atan(angle / 2) / angle;
    const along = slowing === 1 ? 0 : (1 - slowing) / squared *
      (pushing[0] * turning[0] + pushing[1] * turning[1] + pushing[2] * turning[2]);
    let phase = spec.order * angle * anisotropy;
    for (let d = 0; d < unit.length; d++) {
      let total = (slowing * pushing[d] + along * turning[d]) / unit[d];
      for (let l = 0; l < unit.length; l++) {
        if (l === d) continue;
        const sign = l === d + 1 || l === d - 2 ? 1 : -1;
        turn[3 * d + l] = sign * slowing * turning[3 - d - l] * unit[l] / unit[d];
        total += turn[3 * d + l] * spec.centre[l];
      }
      push[d] = spec.local ? 0 : total;
      phase += Math.abs(push[d]) * pushPhase[d];
    }
    // `phase` bounds how far the top order moves. The series is as short as that allows.
    impulse.terms = phase === 0 ? 0 : isPapers ? 1 : phase < 0.05 ? 2 : phase < 0.7 ? 3 : 4;
    impulse.substeps = !isPapers && phase > LARGEST_PHASE
      ? Math.min(MOST_SUBSTEPS, Math.ceil(phase / LARGEST_PHASE))
      : 1;
    if (spec.symmetric && phase > MOST_SUBSTEPS * LARGEST_PHASE) {
      // A longer series would amplify. The moments are mended all the same, and the range then widens.
      const share = MOST_SUBSTEPS * LARGEST_PHASE / phase;
      for (const values of [push, turn]) values.forEach((value, i) => values[i] = share * value);
    }
  }
}
