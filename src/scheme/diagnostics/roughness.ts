// How well the grid resolves the fields. For a wave, the fourth difference is 4 sin^2(k dx / 2)
// times the second.
import { fieldSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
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
    const sides = fieldSides(model.case);
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      let second = 0;
      let fourth = 0;
      for (const axis of model.activeAxes) {
        const depth = grid.wallDistance(cell, axis);
        const side = depth < 2 && 2 * coordinatesOf(tile, cell)[axis] >= model.cells[axis] ? 1 : 0;
        // Only a plane of symmetry has fields beyond it. Current sheets often lie on one.
        if (depth < 2 && sides[axis][side] !== "symmetry") continue;
        for (let i = 0; i < components.length; i++) {
          const values = components[i];
          let near = grid.secondDifference(values, cell, axis, 1);
          let far = grid.secondDifference(values, cell, axis, 2);
          // The mirror turns the normal E and the tangential B round.
          if (depth < 2 && (i < 3 ? i === axis : i - 3 !== axis)) {
            const outward = side === 0 ? -1 : 1;
            if (depth === 0) near -= 2 * values[grid.neighbour(cell, axis, outward)];
            far -= 2 * values[grid.neighbour(cell, axis, 2 * outward)];
          }
          const sharp = far - 4 * near;
          second += near * near;
          fourth += sharp * sharp;
        }
      }
      seconds.add(0, second);
      fourths.add(0, fourth);
    }
  },
};
