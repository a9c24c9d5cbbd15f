// Scheme I. Given a guess of the midpoint E, Faraday's law gives the midpoint B and Ampere's law a
// new guess. The error of that map has its spectrum in [1, 1 + (k dt / 2)^2], so Chebyshev's
// iteration converges at a known rate, for any c dt / dx and without a global sum.
import { RunError } from "../../errors.ts";
import { FAULTS, stopAtFault } from "../diagnostics/faults.ts";
import type { Executor } from "../executor.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import { defineMaxima } from "../memory/reductions.ts";
import { defineStage } from "../stage.ts";
import { solveAmpere } from "./ampere.ts";
import { halfFaraday } from "./faraday.ts";
import { letLightOut, openAxes } from "./open_sides.ts";

const MOST_RESTARTS = 6;

const CORRECTION = defineCellArray("midpointCorrection", "polar", {
  isUsed: ({ maxwell }) => maxwell === "implicit",
});
const ERROR = defineMaxima("midpointError", 1, "request");
/** The size of the terms whose rounding limits the error. */
const SCALE = defineMaxima("midpointScale", 1, "request");

const guessMidpoint = defineStage("guessMidpoint", ({ fields }, { firstCell, endCell }) => {
  fields.E.forEach((E, axis) => fields.midE[axis].set(E.subarray(firstCell, endCell), firstCell));
});

const faradayAtMidpoint = defineStage<{ dt: number }>(
  "faradayAtMidpoint",
  ({ fields, differences }, tile, { dt }) => {
    differences.curl(fields.midE, "polar", tile, fields.curlE);
    halfFaraday(fields.B, fields.midB, fields.curlE, tile, dt);
  },
);

/** The correction is `stride` times the error, plus the share `kept` of the last one. */
const improveMidpoint = defineStage<{ dt: number; stride: number; kept: number }>(
  "improveMidpoint",
  (view, tile, { dt, stride, kept }) => {
    const { fields } = view;
    solveAmpere(view, tile, dt);
    view.memory.open(CORRECTION).forEach((correction, axis) => {
      const [E, midE, halfChange] = [fields.E[axis], fields.midE[axis], fields.halfChange[axis]];
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        const error = E[cell] - midE[cell] + halfChange[cell];
        correction[cell] = stride * error + (kept === 0 ? 0 : kept * correction[cell]);
        midE[cell] += correction[cell];
      }
    });
  },
);

const judgeMidpoint = defineStage<{ dt: number }>("judgeMidpoint", (view, tile, { dt }) => {
  const { fields: { E, midE, B }, memory } = view;
  const [errors, scales] = [memory.maxima(ERROR), memory.maxima(SCALE)];
  const perCurrent = dt / view.model.frequencyRatio;
  memory.open(CORRECTION).forEach((correction, d) => {
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      let scale = Math.abs(E[d][cell]) + Math.abs(midE[d][cell]) + Math.abs(B[d][cell]);
      for (const { charge, moments } of view.species) {
        scale += perCurrent * Math.abs(charge * moments.flux[d][cell]);
      }
      errors.raise(0, Math.abs(correction[cell]));
      scales.raise(0, scale);
    }
  });
});

/** Leaves the midpoint B in every cell, halos included. `time` is the end of the step. */
export async function solveMidpoint(executor: Executor, dt: number, time: number): Promise<void> {
  const stiffness = (executor.model.largestWavenumber * dt / 2) ** 2;
  // The margins leave room for the plasma's response, which is small and not symmetric.
  const [lowest, highest] = [0.95, 1.05 * (1 + stiffness)];
  const [middle, radius] = [(highest + lowest) / 2, (highest - lowest) / 2];
  const iterations = Math.ceil(Math.acosh(1e16) / Math.acosh(middle / radius));
  const isOpen = openAxes(executor.model).length > 0;
  const updateMagnetic = async (): Promise<void> => {
    await executor.exchange([FIELDS.midE]);
    await executor.run(faradayAtMidpoint({ dt }));
    if (isOpen) await letLightOut(executor, { target: "midB", dt });
    await executor.exchange([FIELDS.midB]);
  };
  await executor.run(guessMidpoint());
  for (let restart = 0; restart <= MOST_RESTARTS; restart++) {
    let [ratio, kept, stride] = [radius / middle, 0, 1 / middle];
    for (let iteration = 0; iteration < iterations; iteration++) {
      await updateMagnetic();
      await executor.run(improveMidpoint({ dt, stride, kept }));
      const next = 1 / (2 * middle / radius - ratio);
      [kept, stride, ratio] = [next * ratio, 2 * next / radius, next];
    }
    await executor.run(judgeMidpoint({ dt }));
    const totals = await executor.reduce(ERROR, SCALE, FAULTS);
    stopAtFault(executor.model, totals, time);
    const floor = 4e-15 * Math.sqrt(1 + stiffness) * totals.maximum(SCALE);
    if (totals.maximum(ERROR) <= floor) return await updateMagnetic();
  }
  throw new RunError(
    `the implicit field solve does not converge with a step of ${dt}; ` +
      "try a smaller time.step or time.cfl",
  );
}
