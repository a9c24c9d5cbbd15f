import { checkMoments } from "../diagnostics/faults.ts";
import { defineStage } from "../stage.ts";

/** After convection: moves each local basis to its plasma, and reads the moments. */
export const updateMoments = defineStage("updateMoments", (view, tile) => {
  for (const species of view.species) {
    const { basis } = species;
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      basis.recentre(group);
      basis.readMoments(group);
    }
    checkMoments(view, species, tile);
  }
});
