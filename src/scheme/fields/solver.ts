// The part that each model of the fields plays in a step.
import { isPoisson, wallsOf } from "../../case/boundaries.ts";
import { hasOwnFields } from "../../case/sections/applied.ts";
import type { Instant } from "../diagnostics/diagnostic.ts";
import type { Executor } from "../executor.ts";
import { accelerateAndFilter } from "../force/lorentz.ts";
import type { CellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import type { StageCall } from "../stage.ts";
import { advanceElectric } from "./ampere.ts";
import { cleanElectric } from "./cleaning.ts";
import { fieldDamping } from "./damping.ts";
import { finishMagnetic, startMagnetic } from "./faraday.ts";
import { solveMidpoint } from "./implicit.ts";
import { letLightOut, openAxes } from "./open_sides.ts";
import { type Midpoint, solveFinalField, solveMidpointField } from "./poisson.ts";
import { CHARGE, findCharge, LAGGED_E } from "./residual.ts";

/**
 * Takes stages that must run first, and returns those that have yet to run. A model that needs no
 * barrier of its own just adds to them, so that all share one pass over each tile.
 */
type Continuation = (pending: StageCall[]) => StageCall[] | Promise<StageCall[]>;

/** The fields in one step. */
export interface FieldStep {
  /** What runs beside the first convection. */
  start: StageCall[];
  /** Further arrays whose halos travel with its faces. */
  halos: CellArray[];
  /** Finds the fields in the middle of the step, and takes E to its end. */
  advance: Continuation;
  /** After the convection that ends the step, if there is one. */
  meetCharge: Continuation;
}

const unchanged: Continuation = (pending) => pending;

/** `isConvectedAgain` says whether convection follows the force within this step. */
export async function fieldStep(
  executor: Executor,
  instant: Instant,
  isConvectedAgain: boolean,
): Promise<FieldStep> {
  const { model } = executor;
  if (!hasOwnFields(model.case)) {
    return { start: [], halos: [], advance: unchanged, meetCharge: unchanged };
  }
  return isPoisson(model.case)
    ? poissonStep(executor, instant, isConvectedAgain)
    : await maxwellStep(executor, instant);
}

async function maxwellStep(executor: Executor, { dt, time }: Instant): Promise<FieldStep> {
  const damping = await fieldDamping(executor, dt);
  const ampere = [advanceElectric({ dt, time }), cleanElectric(), ...damping.finish];
  const implicitly: Continuation = async (pending) => {
    await executor.run(...pending);
    await solveMidpoint(executor, dt, time);
    return ampere;
  };
  const { maxwell } = executor.model;
  return {
    start: [...maxwell === "explicit" ? [startMagnetic({ dt })] : [], ...damping.start],
    halos: damping.halos,
    advance: maxwell === "implicit" ? implicitly : (pending) => [...pending, ...ampere],
    meetCharge: unchanged,
  };
}

function poissonStep(executor: Executor, instant: Instant, isConvectedAgain: boolean): FieldStep {
  let midpoint: Midpoint;
  return {
    start: [],
    halos: [],
    async advance(pending) {
      await executor.run(...pending, findCharge());
      midpoint = await solveMidpointField(executor, instant);
      if (!isConvectedAgain) await solveFinalField(executor, midpoint, "prediction");
      return [];
    },
    async meetCharge(pending) {
      await executor.run(...pending);
      await solveFinalField(executor, midpoint, "charge");
      // A force of no duration only hands the plasma the heat that balances the field's energy.
      return [accelerateAndFilter({ dt: 0 })];
    },
  };
}

/** Fills the halos of the new E and takes B to the end of the step. Returns the stages that have yet to run. */
export async function finishFields(executor: Executor, dt: number): Promise<StageCall[]> {
  const { model } = executor;
  await executor.exchange([FIELDS.E, LAGGED_E, ...wallsOf(model.case).length > 0 ? [CHARGE] : []]);
  if (model.maxwell !== "explicit" || openAxes(model).length === 0) return [finishMagnetic({ dt })];
  await executor.run(finishMagnetic({ dt }));
  await letLightOut(executor, { target: "B", dt });
  return [];
}
