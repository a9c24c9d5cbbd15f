// Whether the velocities of the marginal distributions still take in the whole species.
import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { Diagnostic, Instant } from "./diagnostic.ts";
import { marginalAxes, velocityGrid } from "./frame_columns.ts";

/** A check costs as much as a frame, so it is made only about so often in a run. */
const CHECKS = 10;

/** For each species and marginal, the particles under it, and its values at the two ends. */
export const [COVERED, AT_ENDS] = ["marginalCovered", "marginalEnds"].map((name) =>
  defineSums(name, (model) => model.species.length * model.case.output.marginals.length)
);

export function isCoverDue(
  { case: c }: Model,
  { time, dt }: Pick<Instant, "time" | "dt">,
): boolean {
  if (dt === 0 || c.output.marginals.length === 0) return false;
  const stretch = (at: number): number => Math.floor(CHECKS * at / c.time.end);
  return time === dt || stretch(time) > stretch(time - dt);
}

export const marginalCover: Diagnostic = {
  measure({ model, memory, species }, tile, instant) {
    if (!isCoverDue(model, instant)) return;
    const axes = marginalAxes(model.case);
    for (const { basis, records, index } of species) {
      axes.forEach((axis, i) => {
        const velocities = velocityGrid(model.case, index, axis);
        const [at, spacing] = [index * axes.length + i, velocities[1] - velocities[0]];
        for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
          const values = basis.marginal(records.cell(cell), axis, velocities);
          memory.sums(COVERED).add(at, spacing * values.reduce((sum, value) => sum + value));
          memory.sums(AT_ENDS).add(at, spacing * (values[0] + values[values.length - 1]));
        }
      });
    }
  },
};
