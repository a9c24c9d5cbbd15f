// Whether the velocities of the marginal distributions still take in the whole species.
import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { Diagnostic, Instant } from "./diagnostic.ts";
import { marginalsOf } from "./frame.ts";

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
  measure(view, tile, instant) {
    if (!isCoverDue(view.model, instant)) return;
    const [covered, atEnds] = [view.memory.sums(COVERED), view.memory.sums(AT_ENDS)];
    for (const species of view.species) {
      marginalsOf(view, species).forEach(({ valuesIn, spacing }, i, { length }) => {
        const at = species.index * length + i;
        for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
          const values = valuesIn(species.records.cell(cell));
          let sum = 0;
          for (let point = 0; point < values.length; point++) sum += values[point];
          covered.add(at, spacing * sum);
          atEnds.add(at, spacing * (values[0] + values[values.length - 1]));
        }
      });
    }
  },
};
