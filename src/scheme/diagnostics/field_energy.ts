import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { Diagnostic } from "./diagnostic.ts";
import { AXES } from "./frame_columns.ts";

const ELECTRIC = defineSums("electric", 3);
const MAGNETIC = defineSums("magnetic");
const COLUMNS = AXES.map((axis) => `electric_${axis}`);

/** The energy of a field whose squares add up to `squares`. */
export function energyOf({ frequencyRatio, cellVolume }: Model, squares: number): number {
  return frequencyRatio * frequencyRatio / 2 * cellVolume * squares;
}

export const fieldEnergy: Diagnostic = {
  columns: () => ({
    scalars: {
      ...Object.fromEntries(AXES.map((axis, d) => [COLUMNS[d], `energy of E_${axis}`])),
      magnetic: "energy of B",
    },
  }),
  measure({ fields, model, memory }, tile) {
    const electric = memory.sums(ELECTRIC);
    for (let axis = 0; axis < model.velocityDimensions; axis++) {
      electric.addSquares(axis, fields.E[axis], tile);
    }
    if (model.maxwell !== "none") memory.sums(MAGNETIC).addSquaredLengths(0, fields.B, tile);
  },
  report({ model, totals, row: { scalars } }) {
    COLUMNS.forEach((name, axis) => scalars[name] = energyOf(model, totals.sum(ELECTRIC, axis)));
    scalars.magnetic = energyOf(model, totals.sum(MAGNETIC));
  },
};
