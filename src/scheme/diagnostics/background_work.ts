import { defineSums } from "../memory/reductions.ts";
import type { BudgetTerm } from "./diagnostic.ts";

const POWER = defineSums("backgroundPower");

/** The current that `cancel_mean_current` holds fixed works on the mean field. */
export const backgroundWork: BudgetTerm = {
  columns: ({ fields }) =>
    fields.cancel_mean_current
      ? {
        scalars: { background_work: "work that the fixed current of cancel_mean_current has done" },
      }
      : {},
  measure({ model, memory, background: { current }, fields: { midE } }, tile) {
    if (!model.case.fields.cancel_mean_current) return;
    const sums = memory.sums(POWER);
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      sums.add(
        0,
        midE[0][cell] * current[0] + midE[1][cell] * current[1] + midE[2][cell] * current[2],
      );
    }
  },
  gains({ model, totals, carried, row, dt }) {
    if (!model.case.fields.cancel_mean_current) return {};
    const energy = dt * model.frequencyRatio * model.cellVolume * totals.sum(POWER);
    row.scalars.background_work = carried.background_work = (carried.background_work ?? 0) + energy;
    return { energy };
  },
};
