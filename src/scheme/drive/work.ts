// The work of the applied forces and of the applied current.
import type { Case } from "../../case/types.ts";
import { accumulate } from "../carried.ts";
import type { BudgetTerm } from "../diagnostics/diagnostic.ts";
import { feltBy } from "../force/felt_fields.ts";
import { defineSums } from "../memory/reductions.ts";
import { defineStage } from "../stage.ts";
import { ACCELERATION, APPLIED_CURRENT, hasAppliedCurrent, isDriven, isPushed } from "./applied.ts";

const POWER = defineSums("appliedPower", (model) => +isDriven(model.case));

/** Before the force: m a . j for each species, and -E . J for the current, all at the midpoint. */
export const sumAppliedPower = defineStage<{ dt: number }>(
  "sumAppliedPower",
  (view, { firstCell, endCell }, { dt }) => {
    const { model, memory, fields: { midE } } = view;
    const power = memory.sums(POWER);
    for (const species of isPushed(model.case) ? view.species : []) {
      const [x, y, z] = memory.open(ACCELERATION, species.index);
      const felt = feltBy(view, species).setStep(dt);
      for (let cell = firstCell; cell < endCell; cell++) {
        const { flux } = felt.load(midE, cell);
        power.add(0, species.mass * (x[cell] * flux.x + y[cell] * flux.y + z[cell] * flux.z));
      }
    }
    if (!hasAppliedCurrent(model.case)) return;
    const [x, y, z] = memory.open(APPLIED_CURRENT);
    for (let cell = firstCell; cell < endCell; cell++) {
      const along = x[cell] * midE[0][cell] + y[cell] * midE[1][cell] + z[cell] * midE[2][cell];
      power.add(0, -model.frequencyRatio * along);
    }
  },
);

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
