// The Lorentz step. The mean velocity and the energy take their exact values from the midpoint
// rule, which is what balances the field's energy; a Taylor series moves the rest of the expansion.
import type { PatchTile } from "../../domain/patch.ts";
import { chargeMover } from "../fields/cleaning.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
import { defineStage } from "../stage.ts";
import { perSpecies } from "../thread_view.ts";
import { cyclic, feltFormulas, type Step } from "./felt_formulas.ts";
import { filterOf } from "./filter.ts";
import { setImpulse, slowingFinder } from "./impulse.ts";

/**
 * Accelerates every species in the midpoint fields, then filters it. The heat and the particles
 * that the cleaning of Gauss's law hands over join it in the same pass over the state.
 */
export const accelerateAndFilter = defineStage<Step>("accelerateAndFilter", (view, tile, step) => {
  for (const species of view.species) lorentzStep(view, species)(tile, step);
});

const lorentzStep = perSpecies((view, species) => {
  const { basis, records, mass, index } = species;
  const [slowing, movedDensity] = view.memory.open(SCRATCH);
  const findSlowing = slowingFinder(view, species, slowing);
  const findMovedDensity = chargeMover(view, species, movedDensity);
  const filter = filterOf(view, species);

  const accelerate = records.program<Step>("lorentz", (k) => {
    const felt = feltFormulas(k, view, species, view.fields.midE);
    const { E, B, density, flux: j } = felt;
    const kick = k.of`2 * ${felt.alpha}`;
    const heatShare = k.given(() => view.background.responseShare[index]);
    basis.expect(k, {
      flux: cyclic((x, y, z) =>
        k.of`${kick} * (${density} * ${E[x]} + (${j[y]} * ${B[z]} - ${j[z]} * ${B[y]}))`
      ),
      work: cyclic((x) => k.of`${kick} * ${E[x]} * ${j[x]}`),
      heat: k.of`${k.read(view.fields.heat)} * ${heatShare} / ${mass}`,
      particles: 0,
    });
    setImpulse(k, view, species, felt, k.read(slowing));
    filter.applyIn(k);
    if (findMovedDensity) basis.addDensity!(k, k.read(movedDensity));
    basis.meet(k);
  });

  return (tile: PatchTile, step: Step): void => {
    filter.setDuration(step.dt);
    findSlowing(tile, step);
    findMovedDensity?.(tile);
    accelerate(tile.firstGroup, tile.endGroup, step);
  };
});
