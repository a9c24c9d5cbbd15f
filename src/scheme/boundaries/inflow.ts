// Sides where what arrives is lost, and what enters is given. The waves that leave continue the
// straight line through the last two cells; copying the last would send a sawtooth back. Those that
// enter are mirrored oddly about the given value, and so have it at the wall.
import { ravel } from "../../domain/tiles.ts";
import { HalfRange } from "../../hermite/half_range.ts";
import { expanderOf } from "../initial/expand.ts";
import { cellCentre } from "../initial/profiles.ts";
import type { GhostRule } from "./rule.ts";

type Entering = (place: readonly number[]) => Float64Array;

function feeding(entering: (...parts: Parameters<GhostRule>) => Entering): GhostRule {
  return (view, species, wall) => {
    const { indices, spec } = species;
    const inwards = new HalfRange(indices, spec, wall.axis, wall.side === 0 ? 1 : -1);
    const givenAt = entering(view, species, wall);
    const [straight, slope, change] = [0, 1, 2].map(() => new Float64Array(indices.count));
    return ({ ghosts, lastButOne, place }) => {
      const given = givenAt(place);
      for (let i = 0; i < change.length; i++) {
        straight[i] = ghosts[0].get(i);
        slope[i] = straight[i] - lastButOne.get(i);
      }
      for (const ghost of ghosts) {
        for (let i = 0; i < change.length; i++) {
          straight[i] += slope[i];
          change[i] = 2 * given[i] - ghost.get(i) - straight[i];
        }
        inwards.project(change);
        for (let i = 0; i < change.length; i++) ghost.set(i, straight[i] + change[i]);
      }
    };
  };
}

export const absorb = feeding((_, { indices }) => {
  const nothing = new Float64Array(indices.count);
  return () => nothing;
});

/** The initial state of the cell at the edge keeps entering. */
export const inflow = feeding((view, species) => {
  const [{ model }, { records, indices }] = [view, species];
  const expand = expanderOf(view, species);
  const known = new Map<number, Float64Array>();
  return (place) => {
    const key = ravel(place, model.cells);
    if (!known.has(key)) {
      records.clear(records.spare(0));
      const cell = records.lane(records.spare(0), 0);
      expand(cell, cellCentre(model.case, place));
      known.set(key, new Float64Array(indices.count).map((_, i) => cell.get(i)));
    }
    return known.get(key)!;
  };
});
