import { isPoisson, wallsOf } from "../case/boundaries.ts";
import { hasOwnFields } from "../case/sections/applied.ts";
import { convect } from "./convection/convect.ts";
import { updateMoments } from "./convection/moments.ts";
import type { Instant } from "./diagnostics/diagnostic.ts";
import { stopAtFault } from "./diagnostics/faults.ts";
import { measure } from "./diagnostics/history.ts";
import { driveStages } from "./drive/stages.ts";
import type { Executor } from "./executor.ts";
import { advanceElectric } from "./fields/ampere.ts";
import { cleanElectric } from "./fields/cleaning.ts";
import { finishMagnetic, startMagnetic } from "./fields/faraday.ts";
import { solveMidpoint } from "./fields/implicit.ts";
import { letLightOut, openAxes } from "./fields/open_sides.ts";
import { type Midpoint, solveFinalField, solveMidpointField } from "./fields/poisson.ts";
import {
  CHARGE,
  findCharge,
  findGaussResidual,
  findLaggedElectric,
  LAGGED_E,
} from "./fields/residual.ts";
import { accelerateAndFilter } from "./force/lorentz.ts";
import { FIELDS } from "./memory/core_arrays.ts";
import type { Totals } from "./memory/reductions.ts";
import { operatorStages } from "./operators.ts";

export interface StepPlan extends Instant {
  /** How far convection is behind the fields before the step, and after it. */
  lagBefore: number;
  lagAfter: number;
}

/**
 * One time step. The paper's scheme convects for dt and then applies the force. Strang splitting
 * convects for dt / 2 on each side of the force; the second half is put off and joins the next
 * step's first, except before a frame. Stages in one call share a pass over each tile.
 */
export async function takeStep(
  executor: Executor,
  { step, time, dt, lagBefore, lagAfter }: StepPlan,
  votes: number[],
): Promise<Totals> {
  const { model } = executor;
  const firstShare = model.isFirstOrder ? dt : dt / 2;
  const lastShare = dt - firstShare - lagAfter;
  const operators = operatorStages(model, time - dt, dt, lagBefore + firstShare);
  const drive = driveStages(model, time, dt);

  await convect(executor, lagBefore + firstShare, {
    stages: [
      ...operators.beforeStreaming,
      ...model.maxwell === "explicit" ? [startMagnetic({ dt })] : [],
    ],
    halos: [FIELDS.midB, FIELDS.residual],
  });

  const beforeForce = [updateMoments(), ...operators.beforeForce, ...drive.evaluate];
  const ampere = [advanceElectric({ dt, time }), cleanElectric()];
  const force = [
    ...drive.account,
    accelerateAndFilter({ dt }),
    ...operators.afterForce,
    findLaggedElectric({ lag: lagAfter }),
  ];
  let electrostatic: Midpoint | undefined;
  if (!hasOwnFields(model.case)) {
    await executor.run(...beforeForce, ...force);
  } else if (isPoisson(model.case)) {
    await executor.run(...beforeForce, findCharge());
    electrostatic = await solveMidpointField(executor, { step, time, dt });
    if (lastShare === 0) await solveFinalField(executor, electrostatic, "prediction");
    await executor.run(...force);
  } else if (model.maxwell === "implicit") {
    await executor.run(...beforeForce);
    await solveMidpoint(executor, dt, time);
    await executor.run(...ampere, ...force);
  } else {
    await executor.run(...beforeForce, ...ampere, ...force);
  }

  if (lastShare > 0) {
    await convect(executor, lastShare);
    await executor.run(updateMoments());
    if (electrostatic) {
      await solveFinalField(executor, electrostatic, "charge");
      await executor.run(accelerateAndFilter({ dt: 0 })); // hands over the heat
    }
    await executor.run(findLaggedElectric({ lag: 0 }));
  }
  return await finishStep(executor, { step, time, dt }, votes);
}

/** Finishes B, and sums the diagnostics over all nodes. */
export async function finishStep(
  executor: Executor,
  instant: Instant,
  votes: number[] = [],
): Promise<Totals> {
  const { model } = executor;
  const hasWalls = wallsOf(model.case).length > 0;
  await executor.exchange([FIELDS.E, LAGGED_E, ...hasWalls ? [CHARGE] : []]);
  const faraday = finishMagnetic({ dt: instant.dt });
  const rest = [findGaussResidual(), measure(instant)];
  if (model.maxwell === "explicit" && openAxes(model).length > 0) {
    await executor.run(faraday);
    await letLightOut(executor, { target: "B", dt: instant.dt });
    await executor.run(...rest);
  } else {
    await executor.run(faraday, ...rest);
  }
  const totals = await executor.reduceStep(votes);
  stopAtFault(model, totals, instant.time);
  return totals;
}
