// How far the state is from Gauss's law.
import { hasOwnFields } from "../../case/sections/applied.ts";
import type { Program, Value } from "../../kernels/cells/program.ts";
import { hasAppliedCurrent } from "../drive/applied.ts";
import { leavesCharge, LEFT_CHARGE, POLARISATION } from "../drive/outside_charge.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import { perThread, type ThreadView } from "../thread_view.ts";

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

/** `chargeAt` in a program. */
export function chargeIn<Given>(k: Program<Given>, view: ThreadView): Value {
  const own = view.species.map(({ charge, moments }) =>
    k.of`${charge} * ${k.read(moments.density)}`
  );
  return k.sum([k.given(() => view.background.charge), ...own]);
}

const fillCharge = perThread((view) =>
  view.memory.kernels.overCells("charge", (k) => {
    const { model, memory } = view;
    const left = leavesCharge(model.case) ? k.read(memory.open(LEFT_CHARGE)) : 0;
    k.write(memory.open(CHARGE), k.of`(${chargeIn(k, view)} + ${left}) / ${model.frequencyRatio}`);
  })
);

export const findCharge = defineStage("findCharge", (view, tile) => fillCharge(view)(tile));

const takeBack = perThread(({ fields, species, model, memory }) =>
  memory.kernels.overCells<number>("laggedE", (k) => {
    const perCurrent = k.given((lag) => lag / model.frequencyRatio);
    model.cells.forEach((_, axis) => {
      const currents = species.map(({ charge, moments }) =>
        k.of`${charge} * ${k.read(moments.flux[axis])}`
      );
      let lagged = k.of`${k.read(fields.E[axis])} + ${perCurrent} * ${k.sum([0, ...currents])}`;
      if (hasAppliedCurrent(model.case)) {
        lagged = k.of`${lagged} + ${
          k.read(memory.open(POLARISATION)[axis])
        } / ${model.frequencyRatio}`;
      }
      k.write(memory.open(LAGGED_E)[axis], lagged);
    });
  })
);

/** Finds the charge, and takes E back by `lag` to the time of that: E + lag J, less an applied current's part. */
export const findLaggedElectric = defineStage<{ lag: number }>(
  "findLaggedElectric",
  (view, tile, { lag }) => {
    fillCharge(view)(tile);
    takeBack(view)(tile, lag);
  },
);

export const findGaussResidual = defineStage("findGaussResidual", (view, tile) => {
  if (!hasOwnFields(view.model.case)) return;
  const { grid, differences, fields: { residual }, memory } = view;
  const charge = memory.open(CHARGE);
  differences.divergence(memory.open(LAGGED_E), "polar", tile, residual);
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) residual[cell] -= charge[cell];
  for (const cell of differences.nearWall(tile)) {
    residual[cell] -= grid.changeToDivergence(charge, cell);
  }
});
