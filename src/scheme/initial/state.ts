import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { emptyImpulse } from "../../hermite/force.ts";
import { filterOf } from "../force/filter.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";
import { expanderOf } from "./expand.ts";
import { cellCentre, compileProfiles } from "./profiles.ts";

/** Evaluates the case's profiles at the centres of the tile's cells. */
export const buildInitialState = defineStage("buildInitialState", (view, tile) => {
  const { fields, model } = view;
  const profiles = compileProfiles(model.case);
  const centreOf = (cell: number): number[] => cellCentre(model.case, coordinatesOf(tile, cell));
  view.memory.clear(tile);
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    const point = centreOf(cell);
    profiles.E(point).forEach((value, axis) => fields.E[axis][cell] = value);
    profiles.B(point).forEach((value, axis) => fields.B[axis][cell] = value);
  }
  for (const species of view.species) {
    const [{ records }, expand] = [species, expanderOf(view, species)];
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      records.clear(records.of(group));
      for (const cell of records.cellsOf(group)) {
        expand(cell, centreOf(cell.cell));
      }
    }
  }
  readStateAtRest(view, tile);
});

/** Fills the moment arrays, with their norms, from a state that no step has made. */
export function readStateAtRest(view: ThreadView, tile: PatchTile): void {
  const atRest = Array.from({ length: view.model.lanes }, emptyImpulse);
  for (const species of view.species) {
    const { kernels, records, basis } = species;
    const filter = filterOf(view, species);
    filter.setDuration(0);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      // With no impulse and no filter, this only flushes tiny numbers and finds the norms.
      kernels.accelerate(records.of(group), atRest);
      filter.finish(group);
      basis.readMoments(group);
    }
  }
}
