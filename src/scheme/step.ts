import { RunError } from "../errors.ts";
import { type Crew, vector } from "./crew.ts";
import { describeFault } from "./faults.ts";
import { ALL_AXES } from "./ghosts.ts";
import { STAGE_SHARES } from "./hll_convection.ts";
import { solveMidpoint } from "./implicit.ts";
import { ARGUMENT, FIELD, MAXIMUM } from "./slots.ts";
import type { StageName } from "./stages.ts";
import type { Tally } from "./tally.ts";

export interface StepPlan {
  dt: number;
  /** The time at the end of the step. */
  time: number;
  /** How far convection is behind the fields before the step, and after it. */
  lagBefore: number;
  lagAfter: number;
  votes: number[];
}

/**
 * One time step. The paper's scheme convects for dt and then applies the force. Strang splitting
 * convects for dt / 2 on each side of the force; the second half is put off and joins the next
 * step's first, except before a frame.
 */
export async function takeStep(crew: Crew, plan: StepPlan): Promise<Tally> {
  const { model, arguments: values } = crew;
  const before = model.isFirstOrder ? plan.dt : plan.dt / 2;
  const afterwards = plan.dt - before - plan.lagAfter;
  values[ARGUMENT.dt] = plan.dt;

  const first: StageName[] = model.maxwell === "explicit" ? ["startMagnetic"] : [];
  await convect(crew, plan.lagBefore + before, first, [...vector(FIELD.midB), FIELD.residual]);

  values[ARGUMENT.duration] = plan.lagAfter;
  if (model.maxwell === "implicit") {
    await crew.run("settle");
    await solveMidpoint(crew, (tally) => checkState(crew, tally, plan.time));
    await crew.run("lorentz", "displace");
  } else {
    await crew.run("settle", "lorentz", "displace");
  }

  if (afterwards > 0) {
    await convect(crew, afterwards, [], []);
    values[ARGUMENT.duration] = 0;
    await crew.run("settle", "displace");
  }
  return await measureState(crew, plan.time, plan.votes);
}

/** Finishes B, and sums the diagnostics over all nodes. */
export async function measureState(crew: Crew, time: number, votes?: number[]): Promise<Tally> {
  await crew.exchange([...vector(FIELD.E), ...vector(FIELD.displaced)]);
  await crew.run("measure");
  const tally = await crew.reduce(votes);
  checkState(crew, tally, time);
  return tally;
}

function checkState({ model }: Crew, tally: Tally, time: number): void {
  const fault = tally.maximum(MAXIMUM.fault);
  if (fault > 0) throw new RunError(describeFault(model, fault, time));
}

/** Streams for `duration`. The stages `first` run before, and `columns` travel with the first faces. */
async function convect(
  crew: Crew,
  duration: number,
  first: StageName[],
  columns: number[],
): Promise<void> {
  const { model, arguments: values } = crew;
  const axes = model.activeAxes;
  if (axes.length === 0) return await crew.run(...first);
  const isHll = model.method.convection === "hll";
  const stream = isHll ? "streamHll" : "streamPolynomial";
  const rounds = isHll ? STAGE_SHARES[model.method.integrator!].map(() => ALL_AXES) : axes;
  values[ARGUMENT.duration] = duration;
  for (let round = 0; round < rounds.length; round++) {
    values[ARGUMENT.axis] = rounds[round];
    values[ARGUMENT.stage] = round;
    values[ARGUMENT.border] = 0;
    const before = round === 0 ? first : [];
    if (crew.isShared) {
      await crew.run(...before, "packFaces");
      await crew.exchange(round === 0 ? columns : [], rounds[round], async () => {
        await crew.run("copyGhosts");
        await crew.run(stream);
      });
      values[ARGUMENT.border] = 1;
    } else {
      await crew.run(...before, "copyGhosts");
    }
    await crew.run(stream);
  }
}
