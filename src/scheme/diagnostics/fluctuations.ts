// The energy of each component of B, and of the fields less their means over the box.
import { product } from "../../domain/tiles.ts";
import type { Carried } from "../carried.ts";
import { defineSums, type Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { Diagnostic } from "./diagnostic.ts";
import { energyOf } from "./field_energy.ts";
import { AXES } from "./frame_columns.ts";

const SUM_E = defineSums("sumE", 3);
/** Of B less its initial mean, which keeps the digits of a wave far weaker than a guide field. */
const SUM_B = defineSums("sumB", 3);
const SQUARES_B = defineSums("squaresB", 3);

const COLUMNS = AXES.map((axis) => `magnetic_${axis}`);
const MEANS = AXES.map((axis) => `initial_B_${axis}`);

/** The running values that hold the mean of B, from totals that were summed without them. */
export function initialMagnetic(model: Model, totals: Totals): Carried {
  const cells = product(model.cells);
  return Object.fromEntries(MEANS.map((name, axis) => [name, totals.sum(SUM_B, axis) / cells]));
}

export const fluctuations: Diagnostic = {
  columns: () => ({
    scalars: {
      ...Object.fromEntries(AXES.map((axis, d) => [COLUMNS[d], `energy of B_${axis}`])),
      electric_fluctuation: "energy of E less its mean over the box",
      magnetic_fluctuation: "energy of B less its mean over the box",
    },
  }),
  measure({ fields, model, memory, carried }, tile) {
    for (let axis = 0; axis < model.velocityDimensions; axis++) {
      memory.sums(SUM_E).addCells(axis, fields.E[axis], tile);
    }
    if (model.maxwell === "none") return;
    const [sums, squares] = [memory.sums(SUM_B), memory.sums(SQUARES_B)];
    for (let axis = model.velocityDimensions === 3 ? 0 : 2; axis < 3; axis++) {
      const [B, mean] = [fields.B[axis], carried[MEANS[axis]] ?? 0];
      sums.addCells(axis, B, tile, mean);
      squares.addSquares(axis, B, tile, mean);
    }
  },
  report({ model, totals, carried, row: { scalars } }) {
    const cells = product(model.cells);
    let [uniformE, variedB] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const shift = totals.sum(SUM_B, axis) / cells;
      const mean = (carried[MEANS[axis]] ?? 0) + shift;
      const varied = Math.max(totals.sum(SQUARES_B, axis) - cells * shift * shift, 0);
      scalars[COLUMNS[axis]] = energyOf(model, varied + cells * mean * mean);
      variedB += varied;
      uniformE += totals.sum(SUM_E, axis) ** 2 / cells;
    }
    const electric = scalars.electric_x + scalars.electric_y + scalars.electric_z;
    scalars.electric_fluctuation = Math.max(electric - energyOf(model, uniformE), 0);
    scalars.magnetic_fluctuation = energyOf(model, variedB);
  },
};
