// The Lorentz step. The mean velocity and the energy take their exact values from the midpoint
// rule, which is what balances the field's energy; a Taylor series moves the rest of the expansion.
import { emptyGain, type Gain } from "../basis/basis.ts";
import { chargeMover } from "../fields/cleaning.ts";
import { defineStage } from "../stage.ts";
import { perSpecies } from "../thread_view.ts";
import { feltBy } from "./felt_fields.ts";
import { filterOf } from "./filter.ts";
import { Impulses } from "./impulse.ts";
import type { Triple } from "./midpoint_flux.ts";

const scratchOf = perSpecies(({ model }, species) => ({
  impulses: new Impulses(model, species),
  gains: Array.from({ length: model.lanes }, emptyGain),
}));

/**
 * Accelerates every species in the midpoint fields, then filters it. The heat and the particles
 * that the cleaning of Gauss's law hands over join it in the same pass over the state.
 */
export const accelerateAndFilter = defineStage<{ dt: number }>(
  "accelerateAndFilter",
  (view, tile, { dt }) => {
    const { midE, heat } = view.fields;
    for (const species of view.species) {
      const { kernels, records, basis, moments, mass } = species;
      const { impulses, gains } = scratchOf(view, species);
      const felt = feltBy(view, species).setStep(dt);
      const { alpha, E, B, flux } = felt;
      const heatShare = view.background.responseShare[species.index];
      const moveCharge = chargeMover(view, species);
      const filter = filterOf(view, species);
      filter.setDuration(dt);
      for (let group = tile.firstGroup; group < tile.endGroup; group++) {
        const cells = records.cellsOf(group);
        for (let lane = 0; lane < cells.length; lane++) {
          const { cell } = cells[lane];
          felt.load(midE, cell);
          impulses.set(lane, alpha, E, B);
          lorentzGain(gains[lane], 2 * alpha, moments.density[cell], flux, E, B);
          gains[lane].heat = heat[cell] * heatShare / mass;
        }
        basis.expectGains(group, gains);
        kernels.accelerate(records.of(group), impulses.byLane);
        filter.finish(group);
        moveCharge?.(cells);
        basis.meetGains(group);
      }
    }
  },
);

/** The flux gains kick (n E + j x B), and the energy kick E . j. */
function lorentzGain(
  { flux, work }: Gain,
  kick: number,
  density: number,
  j: Triple,
  E: Triple,
  B: Triple,
): void {
  flux[0] = kick * (density * E.x + (j.y * B.z - j.z * B.y));
  flux[1] = kick * (density * E.y + (j.z * B.x - j.x * B.z));
  flux[2] = kick * (density * E.z + (j.x * B.y - j.y * B.x));
  work[0] = kick * E.x * j.x;
  work[1] = kick * E.y * j.y;
  work[2] = kick * E.z * j.z;
}
