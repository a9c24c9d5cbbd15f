// The work of the applied forces and of the applied current.
import type { Case } from "../../case/types.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { accumulate } from "../carried.ts";
import type { BudgetTerm } from "../diagnostics/diagnostic.ts";
import { dot, feltFormulas, type Step } from "../force/felt_formulas.ts";
import type { Vector } from "../memory/cell_arrays.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
import { defineSums } from "../memory/reductions.ts";
import { defineStage } from "../stage.ts";
import { perThread } from "../thread_view.ts";
import { ACCELERATION, APPLIED_CURRENT, hasAppliedCurrent, isDriven, isPushed } from "./applied.ts";

const POWER = defineSums("appliedPower", (model) => +isDriven(model.case));

/** m a . j for each species, and -E . J for the current, all at the midpoint. */
const powerFinder = perThread((view) =>
  view.memory.kernels.overCells<Step>("applied power", (k) => {
    const { model, memory, fields: { midE } } = view;
    const read = (vector: Vector): Value[] => vector.map((values) => k.read(values));
    const powers = (isPushed(model.case) ? view.species : []).map((species) => {
      const { flux } = feltFormulas(k, view, species, midE);
      return k.of`${species.mass} * ${
        dot(k, read(memory.open(ACCELERATION, species.index)), flux)
      }`;
    });
    if (hasAppliedCurrent(model.case)) {
      powers.push(
        k.of`${-model.frequencyRatio} * ${dot(k, read(memory.open(APPLIED_CURRENT)), read(midE))}`,
      );
    }
    k.write(memory.open(SCRATCH)[0], k.sum([0, ...powers]));
  })
);

/** Before the force. */
export const sumAppliedPower = defineStage<Step>("sumAppliedPower", (view, tile, step) => {
  powerFinder(view)(tile, step);
  view.memory.sums(POWER).addCells(0, view.memory.open(SCRATCH)[0], tile);
});

export const appliedWork: BudgetTerm = {
  columns: (c: Case) =>
    isDriven(c)
      ? { scalars: { applied_work: "work that the applied forces and current have done" } }
      : {},
  gains({ model, totals, carried, dt, row }) {
    if (!isDriven(model.case)) return {};
    const energy = dt * model.cellVolume * totals.sum(POWER);
    row.scalars.applied_work = accumulate(carried, "applied_work", energy);
    return { energy };
  },
};
