// How fast the drive changes the plasma, which limits the step as a frequency does.
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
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

export const drivePace: Diagnostic = {
  measure(view, tile, { step, time }) {
    const { model, memory, fields: { B } } = view;
    if (!isDriven(model.case)) return;
    if (step === 0) fillApplied(view, tile, { time });
    const rates = memory.maxima(RATES);
    const largestLength = (component: (axis: number, cell: number) => number): number => {
      let squared = 0;
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        const x = component(0, cell), y = component(1, cell), z = component(2, cell);
        squared = Math.max(squared, x * x + y * y + z * z);
      }
      return Math.sqrt(squared);
    };
    const appliedB = hasAppliedB(model.case) && memory.open(APPLIED_B);
    const field = appliedB
      ? largestLength((axis, cell) => B[axis][cell] + appliedB[axis][cell])
      : 0;
    for (const { charge, mass, totalVariance, index } of view.species) {
      rates.raise(GYRATION, model.frequencyRatio * Math.abs(charge) / mass * field);
      if (!isPushed(model.case)) continue;
      const acceleration = memory.open(ACCELERATION, index);
      rates.raise(
        PUSH,
        pushRate(largestLength((axis, cell) => acceleration[axis][cell]), totalVariance),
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
