import { convect } from "./convection/convect.ts";
import { updateMoments } from "./convection/moments.ts";
import type { Instant } from "./diagnostics/diagnostic.ts";
import { stopAtFault } from "./diagnostics/faults.ts";
import { measure } from "./diagnostics/history.ts";
import { driveStages } from "./drive/stages.ts";
import type { Executor } from "./executor.ts";
import { findGaussResidual, findLaggedElectric } from "./fields/residual.ts";
import { fieldStep, finishFields } from "./fields/solver.ts";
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
  const fields = await fieldStep(executor, { step, time, dt }, lastShare > 0);

  await convect(executor, lagBefore + firstShare, {
    stages: [...operators.beforeStreaming.stages, ...fields.start],
    halos: [...operators.beforeStreaming.halos, FIELDS.midB, FIELDS.residual, ...fields.halos],
  });

  await executor.run(
    ...await fields.advance([updateMoments(), ...operators.beforeForce, ...drive.evaluate]),
    ...drive.account,
    accelerateAndFilter({ dt }),
    ...operators.afterForce,
    findLaggedElectric({ lag: lagAfter }),
  );

  if (lastShare > 0) {
    await convect(executor, lastShare);
    await executor.run(
      ...await fields.meetCharge([updateMoments()]),
      findLaggedElectric({ lag: 0 }),
    );
  }
  return await finishStep(executor, { step, time, dt }, votes);
}

/** Finishes B, and sums the diagnostics over all nodes. */
export async function finishStep(
  executor: Executor,
  instant: Instant,
  votes: number[] = [],
): Promise<Totals> {
  await executor.run(
    ...await finishFields(executor, instant.dt),
    findGaussResidual(),
    measure(instant),
  );
  const totals = await executor.reduceStep(votes);
  stopAtFault(executor.model, totals, instant.time);
  return totals;
}
