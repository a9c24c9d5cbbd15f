// Collisions of a species with itself.
import { valueAt } from "../../case/formula/expression.ts";
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { valuesOn } from "../drive/tile_values.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";
import { Fluid } from "./fluid.ts";
import { LARGEST_EXPONENT, type Pair, pairsOf, scalingOf } from "./frequency.ts";
import { relaxationOf } from "./relaxation.ts";
import { SHOCK_ARRAYS, shocksOf } from "./shocks.ts";
import { hasTransport, stressDecay, transportOf } from "./transport.ts";

function pairsWithin(c: Case): Pair[] {
  return pairsOf(c).filter(({ first, second }) => first === second);
}

/** The frequency in a cell of the tile; 0 in a vacuum. */
function frequencyOn(
  view: ThreadView,
  tile: PatchTile,
  pair: Pair,
): (cell: number, fluid: Fluid) => number {
  const [values, scaling] = [valuesOn(view, tile, pair.frequency), scalingOf(pair, view.carried)];
  return (cell, fluid) =>
    fluid.isPresent
      ? valueAt(values, cell - tile.firstCell) * scaling(fluid.density, 2 * fluid.variance)
      : 0;
}

/** Keeps the moments as they are, so that what streaming does to them can be told. */
const noteMoments = defineStage("noteMoments", (view, tile) => {
  const fluid = new Fluid(view.model.velocityDimensions);
  for (const pair of pairsWithin(view.model.case)) {
    const species = view.species[pair.first];
    const { basis, records, moments } = species;
    const [transport, shocks] = [transportOf(view, species), shocksOf(view, species)];
    const frequencyAt = frequencyOn(view, tile, pair);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      basis.readMoments(group);
      transport.prepare(group);
      const cells = records.cellsOf(group);
      for (let lane = 0; lane < cells.length; lane++) {
        const { cell } = cells[lane];
        transport.note(cells[lane], lane, fluid.load(moments, cell));
        shocks.note(cell, fluid, stressDecay(pair.model) * frequencyAt(cell, fluid));
      }
    }
  }
});

const collide = defineStage<Interval>(
  "collideWithinSpecies",
  (view, tile, { duration, streamed }) => {
    const isStreaming = hasTransport(view.model);
    for (const pair of pairsWithin(view.model.case)) {
      const species = view.species[pair.first];
      const { records, moments } = species;
      const relaxation = relaxationOf(view, species);
      const { changes } = relaxation;
      const transport = isStreaming ? transportOf(view, species) : undefined;
      const correct = transport &&
        ((group: number) => transport.correct(group, pair.model, changes, duration / streamed));
      const frequencyAt = frequencyOn(view, tile, pair);
      if (isStreaming) shocksOf(view, species).diffuse(tile, duration);
      for (let group = tile.firstGroup; group < tile.endGroup; group++) {
        const cells = records.cellsOf(group);
        for (let lane = 0; lane < cells.length; lane++) {
          const { cell } = cells[lane];
          const change = changes[lane].reset(moments, cell);
          change.exponent = Math.min(LARGEST_EXPONENT, duration * frequencyAt(cell, change.fluid));
        }
        const isCorrected = transport?.findSources(group, pair.model, changes);
        relaxation.apply(group, pair.model, isCorrected ? correct : undefined);
      }
    }
  },
);

/** They keep the moments, and look the same from any moving or turned frame. */
export const collisionsWithin: Operator = {
  isActive: (model) => pairsWithin(model.case).length > 0,
  commutesWithForce: true,
  beforeStreaming: (model) =>
    hasTransport(model)
      ? { stages: [noteMoments()], halos: Object.values(SHOCK_ARRAYS) }
      : undefined,
  stage: collide,
};
