// How far the state is from Gauss's law.
import { hasOwnFields } from "../../case/sections/applied.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { hasAppliedCurrent } from "../drive/applied.ts";
import { leavesCharge, LEFT_CHARGE, POLARISATION } from "../drive/outside_charge.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";

/** The field whose divergence Gauss's law gives, while the density lags behind E in time. */
export const LAGGED_E = defineCellArray("laggedE", "polar");

/** The charge density of a cell, the background's included. */
export function chargeAt({ background, species }: ThreadView, cell: number): number {
  let charge = background.charge;
  for (let s = 0; s < species.length; s++) {
    charge += species[s].charge * species[s].moments.density[cell];
  }
  return charge;
}

/** The charge density over the frequency ratio, which is what div E should be. */
export const CHARGE = defineCellArray("charge", "scalar");

function fillCharge(view: ThreadView, tile: PatchTile): void {
  const charge = view.memory.open(CHARGE);
  const left = leavesCharge(view.model.case) ? view.memory.open(LEFT_CHARGE) : undefined;
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    charge[cell] = (chargeAt(view, cell) + (left ? left[cell] : 0)) / view.model.frequencyRatio;
  }
}

export const findCharge = defineStage("findCharge", fillCharge);

/** Finds the charge, and takes E back by `lag` to the time of that: E + lag J, less an applied current's part. */
export const findLaggedElectric = defineStage<{ lag: number }>(
  "findLaggedElectric",
  (view, tile, { lag }) => {
    const { fields, species, model, memory } = view;
    fillCharge(view, tile);
    const perCurrent = lag / model.frequencyRatio;
    for (let axis = 0; axis < model.cells.length; axis++) {
      const [E, lagged] = [fields.E[axis], memory.open(LAGGED_E)[axis]];
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        let current = 0;
        for (let s = 0; s < species.length; s++) {
          current += species[s].charge * species[s].moments.flux[axis][cell];
        }
        lagged[cell] = E[cell] + perCurrent * current;
      }
      if (!hasAppliedCurrent(model.case)) continue;
      const polarisation = memory.open(POLARISATION)[axis];
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        lagged[cell] += polarisation[cell] / model.frequencyRatio;
      }
    }
  },
);

export const findGaussResidual = defineStage("findGaussResidual", (view, tile) => {
  if (!hasOwnFields(view.model.case)) return;
  const { grid, fields: { residual }, memory } = view;
  const [lagged, charge] = [memory.open(LAGGED_E), memory.open(CHARGE)];
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    residual[cell] = grid.divergence(lagged, "polar", cell) - charge[cell] -
      grid.changeToDivergence(charge, cell);
  }
});
