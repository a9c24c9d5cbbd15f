// Under "poisson", a source that makes charge where there is a potential brings field energy too.
import { isPoisson } from "../../case/boundaries.ts";
import { valueAt } from "../../case/formula/expression.ts";
import type { Case } from "../../case/types.ts";
import { accumulate } from "../carried.ts";
import type { BudgetTerm } from "../diagnostics/diagnostic.ts";
import { runFormulasOf } from "../drive/formulas.ts";
import { valuesOn } from "../drive/tile_values.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineSums } from "../memory/reductions.ts";
import { defineStage } from "../stage.ts";

/** Sources whose rates are written alike, and whose charges cancel, make none. */
export function sourcesCharge(c: Case): boolean {
  const byRate = new Map<string | number, number>();
  for (const { charge, source = [] } of c.species) {
    for (const { rate } of source) byRate.set(rate, (byRate.get(rate) ?? 0) + charge);
  }
  return isPoisson(c) && [...byRate.values()].some((charge) => charge !== 0);
}

/** The charge of each half of the step, over the frequency ratio. */
export const SOURCED = ["sourcedBeforeForce", "sourcedAfterForce"].map((name) =>
  defineCellArray(name, "scalar", { isUsed: (model) => sourcesCharge(model.case) })
);

export const findSourcedCharge = defineStage<{ time: number; dt: number }>(
  "findSourcedCharge",
  (view, tile, { time, dt }) => {
    const { model, memory } = view;
    SOURCED.forEach((array, half) => {
      const sourced = memory.open(array).fill(0, tile.firstCell, tile.endCell);
      runFormulasOf(model.case).sources.forEach((sources, s) => {
        const perRate = dt / 2 * model.species[s].charge / model.frequencyRatio;
        for (const { rate } of sources) {
          const rates = valuesOn(view, tile, rate, time - dt * (3 / 4 - half / 2));
          for (let i = 0; i < tile.cellCount; i++) {
            sourced[tile.firstCell + i] += perRate * valueAt(rates, i);
          }
        }
      });
    });
  },
);

const ENERGY = defineSums("sourcedFieldEnergy", (model) => +sourcesCharge(model.case));

/** Every node knows the whole energy, so one tile enters it. */
export const enterSourcedEnergy = defineStage<number>(
  "enterSourcedEnergy",
  ({ memory }, tile, energy) => {
    if (tile.index === 0) memory.sums(ENERGY).add(0, energy);
  },
);

export const sourcedEnergy: BudgetTerm = {
  columns: (c) =>
    sourcesCharge(c)
      ? {
        scalars: {
          source_field_energy: "potential energy of the charge that the sources have brought",
        },
      }
      : {},
  gains({ model, totals, carried, row }) {
    if (ENERGY.count(model) === 0) return {};
    const energy = totals.sum(ENERGY);
    row.scalars.source_field_energy = accumulate(carried, "source_field_energy", energy);
    return { energy };
  },
};
