import { type Crew, vector } from "./crew.ts";
import { solveGauss } from "./gauss.ts";
import {
  account,
  type Carried,
  chargeScale,
  type Diagnostics,
  openLedger,
  postBackground,
} from "./ledger.ts";
import { ARGUMENT, FIELD, MAXIMUM } from "./slots.ts";
import { measureState, takeStep } from "./step.ts";
import { longestStep, stepsOver } from "./time_step.ts";
import { newWarnings } from "./warnings.ts";

export interface Progress {
  step: number;
  time: number;
  carried: Carried;
}

/** The grid's resolution is looked at once in this many steps. */
const ROUGHNESS_INTERVAL = 16;

/** Builds the initial state, and returns the start of the clock and of the history. */
export async function begin(crew: Crew): Promise<{ clock: Progress; row: Diagnostics }> {
  const { model } = crew;
  crew.arguments.fill(0);
  await crew.run("buildInitialState", "startMagnetic", "displace");
  await crew.exchange(vector(FIELD.midB));
  const carried = openLedger(model, await measureState(crew, 0));
  postBackground(model, carried, crew.arguments);
  if (!model.case.fields.E) await solveGauss(crew, chargeScale(model, carried));
  await crew.run("displace");
  const row = account(model, carried, await measureState(crew, 0), 0, 0);
  carried.initial_gauss_error = row.scalars.gauss_error;
  return { clock: { step: 0, time: 0, carried }, row };
}

/** Takes one of the equal steps that lead to `target`, and moves `clock` on. */
export async function advance(
  crew: Crew,
  clock: Progress,
  target: number,
  votes: number[],
): Promise<{ row: Diagnostics; votes: number[]; warnings: string[] }> {
  const { model } = crew;
  const { carried } = clock;
  const rates = { crossingRate: carried.crossing_rate, frequency: carried.frequency };
  const steps = stepsOver(target - clock.time, longestStep(model, rates));
  const even = (target - clock.time) / steps;
  // A step that differs from the last by rounding alone stays as it was, and so does the filter.
  const dt = Math.abs(even - carried.dt) < 1e-11 * even ? carried.dt : even;
  const time = steps === 1 ? target : clock.time + dt;
  const lagAfter = steps === 1 || model.isFirstOrder ? 0 : dt / 2;
  crew.arguments[ARGUMENT.roughness] = +(clock.step % ROUGHNESS_INTERVAL === 0);
  const tally = await takeStep(crew, { dt, time, lagBefore: carried.lag, lagAfter, votes });
  clock.step++;
  clock.time = time;
  carried.lag = lagAfter;
  carried.dt = dt;
  const row = account(model, carried, tally, time, dt);
  return {
    row,
    votes: votes.map((_, i) => tally.maximum(MAXIMUM.count + i)),
    warnings: newWarnings(model, carried, tally, row),
  };
}
