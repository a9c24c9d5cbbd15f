import { checkMoments } from "../diagnostics/faults.ts";
import { defineStage } from "../stage.ts";

/** After convection: moves each local basis to its plasma, and reads the moments. */
export const updateMoments = defineStage("updateMoments", (view, tile) => {
  for (const species of view.species) {
    const { basis } = species;
    basis.recentre(tile.firstGroup, tile.endGroup);
    basis.readMoments(tile.firstGroup, tile.endGroup);
    checkMoments(view, species, tile);
  }
});
