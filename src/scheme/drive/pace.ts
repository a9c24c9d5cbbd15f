// How fast the drive changes the plasma, which limits the step as a frequency does.
import type { PatchTile } from "../../domain/patch.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { Vector } from "../memory/cell_arrays.ts";
import { defineMaxima } from "../memory/reductions.ts";
import {
  ACCELERATION,
  APPLIED_B,
  fillApplied,
  hasAppliedB,
  isDriven,
  isPushed,
} from "./applied.ts";
import { fastestFormula } from "./time_scale.ts";

const [GYRATION, PUSH] = [0, 1];
const RATES = defineMaxima("driveRates", (model) => isDriven(model.case) ? 2 : 0);

/** A push may shorten the step this many times; no step would do for one that grows without end. */
const LARGEST_SHORTENING = 100;

/** The frequency of a push: the inverse of the time in which it adds twice the thermal speed. */
export function pushRate(acceleration: number, totalVariance: number): number {
  return acceleration / (2 * Math.sqrt(totalVariance));
}

/** `otherRate` is the fastest of everything else, and at least the inverse of a frame's interval. */
export function limitedPushRate(rate: number, otherRate: number): number {
  return Math.min(rate, LARGEST_SHORTENING * otherRate);
}

/** Of the vector, or of its sum with another. */
function largestLength({ firstCell, endCell }: PatchTile, own: Vector, other?: Vector): number {
  let largest = 0;
  for (let cell = firstCell; cell < endCell; cell++) {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const component = other ? own[axis][cell] + other[axis][cell] : own[axis][cell];
      squared += component * component;
    }
    if (squared > largest) largest = squared;
  }
  return Math.sqrt(largest);
}

export const drivePace: Diagnostic = {
  measure(view, tile, { step, time }) {
    const { model, memory, fields: { B } } = view;
    if (!isDriven(model.case)) return;
    if (step === 0) fillApplied(view, tile, { time });
    const rates = memory.maxima(RATES);
    const field = hasAppliedB(model.case) ? largestLength(tile, memory.open(APPLIED_B), B) : 0;
    for (const { charge, mass, totalVariance, index } of view.species) {
      rates.raise(GYRATION, model.frequencyRatio * Math.abs(charge) / mass * field);
      if (!isPushed(model.case)) continue;
      rates.raise(
        PUSH,
        pushRate(largestLength(tile, memory.open(ACCELERATION, index)), totalVariance),
      );
    }
  },
  report({ model: { case: c }, totals, carried }) {
    carried.frequency = Math.max(carried.frequency, fastestFormula(c)?.frequency ?? 0);
    if (!isDriven(c)) return;
    const frequency = Math.max(carried.frequency, totals.maximum(RATES, GYRATION));
    const others = Math.max(frequency, carried.crossing_rate, 1 / c.output.every);
    carried.frequency = Math.max(frequency, limitedPushRate(totals.maximum(RATES, PUSH), others));
  },
};
