// Collisions of a species with itself.
import { valueAt } from "../../case/formula/expression.ts";
import type { Case } from "../../case/types.ts";
import { valuesOn } from "../drive/tile_values.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import { LARGEST_EXPONENT, type Pair, pairsOf, scalingOf } from "./frequency.ts";
import { relaxationOf } from "./relaxation.ts";
import { hasTransport, stressDecay, transportOf } from "./transport.ts";

function pairsWithin(c: Case): Pair[] {
  return pairsOf(c).filter(({ first, second }) => first === second);
}

const noteFluxes = defineStage("noteFluxes", (view, tile) => {
  if (!hasTransport(view.model)) return;
  for (const { first } of pairsWithin(view.model.case)) {
    const transport = transportOf(view, view.species[first]);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) transport.note(group);
  }
});

const collide = defineStage<Interval>(
  "collideWithinSpecies",
  (view, tile, { duration, streamed }) => {
    for (const pair of pairsWithin(view.model.case)) {
      const species = view.species[pair.first];
      const { records, moments } = species;
      const relaxation = relaxationOf(view, species);
      const { changes } = relaxation;
      const transport = hasTransport(view.model) ? transportOf(view, species) : undefined;
      const correct = transport &&
        ((group: number) => transport.correct(group, pair.model, changes));
      const frequencies = valuesOn(view, tile, pair.frequency);
      const scaling = scalingOf(pair, view.carried);
      for (let group = tile.firstGroup; group < tile.endGroup; group++) {
        const cells = records.cellsOf(group);
        transport?.prepare(group);
        for (let lane = 0; lane < cells.length; lane++) {
          const { cell } = cells[lane];
          const { fluid } = changes[lane].reset(moments, cell);
          if (!fluid.isPresent) continue;
          const frequency = valueAt(frequencies, cell - tile.firstCell) *
            scaling(fluid.density, 2 * fluid.variance);
          const fastestDecay =
            transport?.findSource(cells[lane], lane, fluid, duration, streamed) ?? Infinity;
          changes[lane].exponent = Math.min(
            LARGEST_EXPONENT,
            duration * Math.min(frequency, fastestDecay / stressDecay(pair.model)),
          );
        }
        relaxation.apply(group, pair.model, correct);
      }
    }
  },
);

/** They keep the moments, and look the same from any moving or turned frame. */
export const collisionsWithin: Operator = {
  isActive: (model) => pairsWithin(model.case).length > 0,
  commutesWithForce: true,
  beforeStreaming: noteFluxes,
  stage: collide,
};
