import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { IMPULSE } from "../../kernels/force/operator.ts";
import { filterOf } from "../force/filter.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type ThreadView } from "../thread_view.ts";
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
  for (const species of view.species) {
    filterOf(view, species).setDuration(0);
    findNorms(view, species)(tile.firstGroup, tile.endGroup);
    species.basis.readMoments(tile.firstGroup, tile.endGroup);
  }
}

/** With no impulse and no filter, the force kernel only flushes tiny numbers and finds the norms. */
const findNorms = perSpecies((view, species) =>
  species.records.program("norms", (k) => {
    k.setByLane(species.kernels.impulse, IMPULSE.terms, 0);
    k.setByLane(species.kernels.impulse, IMPULSE.substeps, 1);
    filterOf(view, species).applyIn(k);
  })
);
