// The fluid array holds each cell's low moments in physical units, for the field stages to read.
import type { PatchTile } from "../domain/patch.ts";
import { centreAt, recentre, varianceAt } from "./cell_basis.ts";
import { FAULT, reportFault } from "./faults.ts";
import { ARGUMENT, FLUID, MAXIMUM } from "./slots.ts";
import { recordOf, type SpeciesBench, type Stage, type Workbench } from "./workbench.ts";

export function fluidRow(bench: Workbench, cell: number, species: number): number {
  return (cell * bench.species.length + species) * FLUID.width;
}

/** Fills the fluid row of `cell` from its coefficients at `place`. */
export function readFluid(
  bench: Workbench,
  species: SpeciesBench,
  place: number,
  cell: number,
): void {
  const { heap, fluid, model } = bench;
  const { unit, first, second } = species;
  const row = fluidRow(bench, cell, species.index);
  const density = heap[place + species.zeroth];
  let speedSquared = 0;
  let crossingRate = 0;
  for (let axis = 0; axis < unit.length; axis++) {
    const centre = centreAt(heap, species, place, axis);
    const variance = varianceAt(heap, species, place, axis);
    const drift = heap[place + first[axis]];
    fluid[row + FLUID.flux + axis] = unit[axis] * (centre * density + drift);
    speedSquared += unit[axis] * unit[axis] *
      ((centre * centre + variance) * density + 2 * (centre * drift + heap[place + second[axis]]));
    if (axis < model.cells.length && model.cells[axis] > 1) {
      const speed = unit[axis] * (Math.abs(centre) + species.fastestWave * Math.sqrt(variance));
      crossingRate = Math.max(crossingRate, speed / model.spacing[axis]);
    }
  }
  fluid[row + FLUID.density] = density;
  fluid[row + FLUID.speedSquared] = speedSquared;
  fluid[row + FLUID.crossingRate] = crossingRate;
}

/**
 * A uniform basis never divides by the density, so it rides out the undershoots of a nearly empty
 * or very cold cell. They end a run from this share of the mean density or of the basis' pressure.
 */
const LARGEST_UNDERSHOOT = 0.1;

/** Notes a cell whose density or temperature is negative, and reports it if that is fatal. */
export function checkFluid(bench: Workbench, tile: PatchTile, cell: number, index: number): void {
  const { fluid, tally } = bench;
  const { spec, totalVariance } = bench.species[index];
  const row = fluidRow(bench, cell, index);
  const density = fluid[row + FLUID.density];
  const at = row + FLUID.flux;
  const bulk = fluid[at] * fluid[at] + fluid[at + 1] * fluid[at + 1] +
    fluid[at + 2] * fluid[at + 2];
  if (density > 0 && density * fluid[row + FLUID.speedSquared] > bulk) return;
  const mean = bench.arguments[ARGUMENT.meanDensity + 3 * index];
  // Where almost nothing is left, the mean velocity means little, and so does the bulk energy.
  const pressure = fluid[row + FLUID.speedSquared] -
    bulk / Math.max(density, LARGEST_UNDERSHOOT * mean);
  const undershoot = Math.max(-density, -pressure / totalVariance) / mean;
  if (!spec.local) tally.raise(MAXIMUM.undershoot, undershoot);
  if (spec.local ? !Number.isNaN(density + bulk) : undershoot > LARGEST_UNDERSHOOT) {
    reportFault(bench, tile, cell, density <= 0 ? FAULT.density : FAULT.temperature, index);
  }
}

/** After convection: moves each local basis to its plasma, and reads the moments. */
export const settle: Stage = (bench, tile) => {
  for (const species of bench.species) {
    for (let pair = tile.firstPair; pair < tile.firstPair + tile.pairCount; pair++) {
      const record = recordOf(species, pair);
      if (species.spec.local) recentre(bench.heap, species, record);
      for (let lane = 0; lane < 2; lane++) {
        const cell = bench.cellOfSlot[2 * pair + lane];
        readFluid(bench, species, record / 8 + lane, cell);
        checkFluid(bench, tile, cell, species.index);
      }
    }
  }
};
