import { fieldSides, isPoisson } from "../case/boundaries.ts";
import { hasOwnFields } from "../case/sections/applied.ts";
import { backgroundOf } from "./background.ts";
import type { Carried } from "./carried.ts";
import { hasSources } from "./collisions/sources.ts";
import type { HistoryRow } from "./diagnostics/diagnostic.ts";
import { reportStep } from "./diagnostics/history.ts";
import { initialValues } from "./diagnostics/moments.ts";
import { newWarnings } from "./warnings/list.ts";
import type { Executor } from "./executor.ts";
import { startMagnetic } from "./fields/faraday.ts";
import { solveGauss } from "./fields/gauss.ts";
import { solveInitialField } from "./fields/poisson.ts";
import { findLaggedElectric } from "./fields/residual.ts";
import { buildInitialState } from "./initial/state.ts";
import { FIELDS } from "./memory/core_arrays.ts";
import { finishStep, takeStep } from "./step.ts";
import { longestStep, stepsOver } from "./time_step.ts";

/** With the state arrays, all that decides the future. Finite JSON data, alike on every node. */
export interface Clock {
  step: number;
  time: number;
  /** The solver's own running values. */
  carried: Carried;
}

/** Builds the initial state, and returns the start of the clock and of the history. */
export async function begin(executor: Executor): Promise<{ clock: Clock; row: HistoryRow }> {
  const { model } = executor;
  const start = { step: 0, time: 0, dt: 0 };
  executor.publish({});
  await executor.run(buildInitialState(), startMagnetic({ dt: 0 }), findLaggedElectric({ lag: 0 }));
  await executor.exchange([FIELDS.midB]);
  const carried: Carried = {
    lag: 0,
    dt: 0,
    ...initialValues(model, await finishStep(executor, start)),
  };
  executor.publish(carried);
  if (hasOwnFields(model.case) && !model.case.fields.E) await findInitialField(executor, carried);
  await executor.run(findLaggedElectric({ lag: 0 }));
  const row = reportStep(model, carried, await finishStep(executor, start), start);
  carried.initial_gauss_error = row.scalars.gauss_error;
  executor.publish(carried);
  return { clock: { step: 0, time: 0, carried }, row };
}

/** Conjugate gradients meet the scheme's own Gauss's law, but only between periodic sides and mirrors. */
function findInitialField(executor: Executor, carried: Carried): Promise<void> {
  const { model } = executor;
  const sides = fieldSides(model.case).flat();
  return isPoisson(model.case) || sides.includes("conductor") || sides.includes("open")
    ? solveInitialField(executor)
    : solveGauss(executor, backgroundOf(model, carried).chargeScale);
}

/** Takes one of the equal steps that lead to `target`, and moves `clock` on. */
export async function advance(
  executor: Executor,
  clock: Clock,
  target: number,
  votes: number[],
): Promise<{ row: HistoryRow; votes: number[]; warnings: string[] }> {
  const { model } = executor;
  const { carried } = clock;
  const rates = { crossingRate: carried.crossing_rate, frequency: carried.frequency };
  const steps = stepsOver(target - clock.time, longestStep(model, rates));
  const even = (target - clock.time) / steps;
  // A step that differs from the last by rounding alone stays as it was, and so does the filter.
  const dt = Math.abs(even - carried.dt) < 1e-11 * even ? carried.dt : even;
  const plan = {
    step: clock.step + 1,
    time: steps === 1 ? target : clock.time + dt,
    dt,
    lagBefore: carried.lag,
    lagAfter: steps === 1 || model.isFirstOrder ? 0 : dt / 2,
  };
  const totals = await takeStep(executor, plan, votes);
  clock.step = plan.step;
  clock.time = plan.time;
  carried.lag = plan.lagAfter;
  carried.dt = dt;
  const row = reportStep(model, carried, totals, plan);
  // Sources raise the densities against which the threads judge a cell.
  if (hasSources(model.case)) executor.publish(carried);
  return {
    row,
    votes: totals.votes,
    warnings: newWarnings({ ...plan, model, carried, totals, row }),
  };
}
