// The start of a run from the state of another, which may have had a coarser grid and other bases.
import { fieldSides, isPoisson } from "../case/boundaries.ts";
import { hasOwnFields } from "../case/sections/applied.ts";
import type { ResolvedCase } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import { backgroundOf } from "./background.ts";
import type { Carried } from "./carried.ts";
import { convect } from "./convection/convect.ts";
import { updateMoments } from "./convection/moments.ts";
import type { HistoryRow } from "./diagnostics/diagnostic.ts";
import { reportStep } from "./diagnostics/history.ts";
import { leavesCharge, LEFT_CHARGE } from "./drive/outside_charge.ts";
import type { Executor } from "./executor.ts";
import { startMagnetic } from "./fields/faraday.ts";
import { matchDivergence } from "./fields/gauss.ts";
import { solveInitialField } from "./fields/poisson.ts";
import { chargeAt, findLaggedElectric, LAGGED_E } from "./fields/residual.ts";
import { readStateAtRest } from "./initial/state.ts";
import { FIELDS } from "./memory/core_arrays.ts";
import type { Clock } from "./simulation.ts";
import { defineStage } from "./stage.ts";
import { finishStep } from "./step.ts";
import { longestStep, stepsOver } from "./time_step.ts";

/** The running values that describe the parent's bases, its grid, or what it has warned of. */
const NOT_INHERITED = /^(basis_|warned_|largest_curvature$)/;

const findNorms = defineStage("findNorms", readStateAtRest);

/** The rest go on: the background, and the sums over time that the history shows. */
export function inheritedValues({ step, carried }: Clock): Carried {
  const kept = Object.entries(carried).filter(([name]) => !NOT_INHERITED.test(name));
  return { ...Object.fromEntries(kept), earlier_steps: (carried.earlier_steps ?? 0) + step };
}

/** Makes row 0 of the history from the state in memory. The errors of the budget count from there. */
export async function beginBranch(
  executor: Executor,
  { time, carried }: Clock,
  parent: ResolvedCase,
): Promise<HistoryRow> {
  const { model } = executor;
  const isRefined = model.cells.some((count, axis) => count > parent.domain.cells[axis]);
  const hasNewDifferences = isRefined || model.method.space_order !== parent.method.space_order;
  const start = { step: 0, time, dt: 0 };
  const measure = async (): Promise<HistoryRow> => {
    await executor.run(startMagnetic({ dt: 0 }), findLaggedElectric({ lag: carried.lag }));
    await executor.exchange([FIELDS.midB]);
    return reportStep(model, carried, await finishStep(executor, start), start);
  };
  const readMoments = (): Promise<void> => executor.run(updateMoments(), findNorms());

  await readMoments();
  if (hasNewDifferences && hasOwnFields(model.case) && !isPoisson(model.case)) {
    await mendDivergences(executor, carried);
  }
  const { species } = await measure();
  if (isRefined) countParticlesAnew(executor, carried, species.mass);
  if (carried.lag > 0) {
    const rates = { crossingRate: carried.crossing_rate, frequency: carried.frequency };
    const parts = stepsOver(carried.lag, longestStep(model, rates));
    for (let part = 0; part < parts; part++) {
      await convect(executor, carried.lag / parts);
      await readMoments();
    }
    carried.lag = 0;
  }
  if (isPoisson(model.case)) await solveInitialField(executor, time);
  delete carried.initial_energy;
  const row = await measure();
  carried.energy_offset = 0;
  carried.initial_gauss_error = row.scalars.gauss_error;
  executor.publish(carried);
  return { ...row, scalars: { ...row.scalars, energy_error: 0 } };
}

/** What interpolation has added is no error of this run, and the background stays neutral to it. */
function countParticlesAnew(executor: Executor, carried: Carried, masses: number[]): void {
  const { species, case: { domain } } = executor.model;
  species.forEach(({ mass, charge }, s) => {
    const gained = masses[s] / mass - carried[`particles_${s}`];
    const added = gained - (carried[`gained_particles_${s}`] ?? 0);
    carried[`gained_particles_${s}`] = gained;
    if (!domain.boundaries) carried.background_charge -= charge * added / product(domain.length);
  });
  executor.publish(carried);
}

/** The charge that div E lacks, if the residual of Gauss's law is to stay as the parent had it. */
const findMissingCharge = defineStage("findMissingCharge", (view, tile) => {
  const { grid, fields: { residual }, model: { frequencyRatio } } = view;
  const lagged = view.memory.open(LAGGED_E);
  const left = leavesCharge(view.model.case) ? view.memory.open(LEFT_CHARGE) : undefined;
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    residual[cell] = chargeAt(view, cell) + (left?.[cell] ?? 0) +
      frequencyRatio * (residual[cell] - grid.divergence(lagged, "polar", cell));
  }
});

const findMonopoles = defineStage("findMonopoles", ({ grid, fields, model }, tile) => {
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    fields.residual[cell] = -model.frequencyRatio * grid.divergence(fields.B, "axial", cell);
  }
});

/**
 * New differences see a divergence where the old ones saw none. It would stay for good, as
 * a floor under a damped wave. Conjugate gradients serve only between periodic sides and mirrors.
 */
async function mendDivergences(executor: Executor, carried: Carried): Promise<void> {
  const { model } = executor;
  const sides = fieldSides(model.case).flat();
  if (sides.includes("conductor") || sides.includes("open")) return;
  const { chargeScale } = backgroundOf(model, carried);
  await executor.run(findLaggedElectric({ lag: carried.lag }));
  await executor.exchange([LAGGED_E]);
  await executor.run(findMissingCharge());
  await matchDivergence(executor, "E", chargeScale);
  if (model.maxwell === "none" || model.activeAxes.length < 2 || sides.includes("symmetry")) return;
  await executor.exchange([FIELDS.B]);
  await executor.run(findMonopoles());
  await matchDivergence(executor, "B", chargeScale);
}
