// How well the grid resolves the fields. For a wave, the fourth difference is 4 sin^2(k dx / 2)
// times the second.
import { defineSums } from "../memory/reductions.ts";
import type { Diagnostic } from "./diagnostic.ts";

/** The sums are taken once in this many steps, and are zero in the others. */
const INTERVAL = 16;

export const SECOND_DIFFERENCE = defineSums("squaredSecondDifference");
export const FOURTH_DIFFERENCE = defineSums("squaredFourthDifference");

export const roughness: Diagnostic = {
  measure({ model, grid, memory, fields }, tile, { step }) {
    if (step % INTERVAL !== 1) return;
    const [seconds, fourths] = [memory.sums(SECOND_DIFFERENCE), memory.sums(FOURTH_DIFFERENCE)];
    const components = [...fields.E, ...fields.midB];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      let second = 0;
      let fourth = 0;
      for (const axis of model.activeAxes) {
        if (grid.wallDistance(cell, axis) < 2) continue;
        for (const values of components) {
          const near = grid.secondDifference(values, cell, axis, 1);
          const sharp = grid.secondDifference(values, cell, axis, 2) - 4 * near;
          second += near * near;
          fourth += sharp * sharp;
        }
      }
      seconds.add(0, second);
      fourths.add(0, fourth);
    }
  },
};
