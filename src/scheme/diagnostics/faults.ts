// The first cell whose state is unphysical is found with a global maximum, so all layouts agree on it.
import { cellCentre } from "../../case/sections/domain.ts";
import { speciesKey } from "../../case/settings.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { product, ravel, unravel } from "../../domain/tiles.ts";
import { RunError } from "../../errors.ts";
import { defineMaxima, defineSums, type Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import type { Diagnostic } from "./diagnostic.ts";

export const FAULTS = defineMaxima("fault");
/** How far a density or pressure in a fixed basis has dipped below zero, as a share of its mean. */
export const UNDERSHOOT = defineMaxima("undershoot", ({ species }) => species.length);
/** For each species whose basis adapts, the sum of the densities below zero. */
export const NEGATIVE_DENSITY = defineSums("negativeDensities", ({ species }) => species.length);

/** A later kind outranks an earlier one, which it may have caused. */
const FAULT = { field: 0, distribution: 1, temperature: 2, density: 3 } as const;

/**
 * A uniform basis never divides by the density, so it rides out the undershoots of a nearly empty
 * or very cold cell. In a fixed basis they show that the series diverges, and end a run from this
 * share of the mean density or of the basis' pressure.
 */
const LARGEST_UNDERSHOOT = 0.1;

export const faults: Diagnostic = {
  measure(view, tile) {
    const { E: [ex, ey, ez], B: [bx, by, bz] } = view.fields;
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const squared = ex[cell] * ex[cell] + ey[cell] * ey[cell] + ez[cell] * ez[cell] +
        bx[cell] * bx[cell] + by[cell] * by[cell] + bz[cell] * bz[cell];
      if (!(squared < 1e100)) reportFault(view, tile, cell, FAULT.field);
    }
    for (const species of view.species) {
      const { norm, speedSquared, density } = species.moments;
      const negatives = view.memory.sums(NEGATIVE_DENSITY);
      checkMoments(view, species, tile);
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        if (density[cell] < 0 && species.adapts) negatives.add(species.index, -density[cell]);
        if (norm[cell] + speedSquared[cell] < 1e100) continue;
        reportFault(view, tile, cell, FAULT.distribution, species.index);
      }
    }
  },
};

/** In a fixed basis: notes the cells whose density or temperature is negative, and reports those where that is fatal. */
export function checkMoments(view: ThreadView, species: SpeciesView, tile: PatchTile): void {
  const { spec, adapts, totalVariance, index, moments } = species;
  if (adapts) return;
  const { speedSquared, flux: [x, y, z] } = moments;
  const mean = view.background.meanDensity[index];
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    const density = moments.density[cell];
    const bulk = x[cell] * x[cell] + y[cell] * y[cell] + z[cell] * z[cell];
    if (density > 0 && density * speedSquared[cell] > bulk) continue;
    // Where almost nothing is left, the mean velocity means little, and so does the bulk energy.
    const pressure = speedSquared[cell] - bulk / Math.max(density, LARGEST_UNDERSHOOT * mean);
    const undershoot = Math.max(-density, -pressure / totalVariance) / mean;
    if (!spec.local) view.memory.maxima(UNDERSHOOT).raise(index, undershoot);
    if (spec.local ? !Number.isNaN(density + bulk) : undershoot > LARGEST_UNDERSHOOT) {
      reportFault(view, tile, cell, density <= 0 ? FAULT.density : FAULT.temperature, index);
    }
  }
}

function reportFault(
  { model, memory }: ThreadView,
  tile: PatchTile,
  cell: number,
  kind: number,
  species = 0,
): void {
  const cells = product(model.cells);
  const fromEnd = cells - 1 - ravel(coordinatesOf(tile, cell), model.cells);
  const code = 1 + ravel([species, fromEnd, kind], [model.species.length + 1, cells, 4]);
  memory.maxima(FAULTS).raise(0, code);
}

/** Throws a RunError, on every node, if any has reported a fault. */
export function stopAtFault(model: Model, totals: Totals, time: number): void {
  const code = totals.maximum(FAULTS);
  if (code > 0) throw new RunError(describeFault(model, code, time));
}

function describeFault(model: Model, code: number, time: number): string {
  const cells = product(model.cells);
  const [index, fromEnd, kind] = unravel(code - 1, [model.species.length + 1, cells, 4]);
  const cell = unravel(cells - 1 - fromEnd, model.cells);
  const position = cellCentre(model.case, cell).map((place) => Number(place.toPrecision(4)));
  const where = `at t = ${Number(time.toPrecision(6))} in cell (${cell.join(", ")}), ` +
    `position (${position.join(", ")})`;
  const smallerStep = model.case.time.step === undefined
    ? "a smaller time.cfl"
    : "a smaller time.step";
  if (kind === FAULT.field) return `the fields are not finite ${where}; try ${smallerStep}`;
  const { name, filter, adapts } = model.species[index];
  const what = [
    `the distribution of species "${name}" is not finite`,
    `the temperature of species "${name}" is not positive`,
    `the density of species "${name}" is not positive`,
  ][kind - 1];
  if (adapts) return `${what} ${where}; try ${smallerStep}`;
  const mends = [
    `${speciesKey(model, index)}.basis = "auto"`,
    ...(model.isFirstOrder ? ['method.integrator = "rk3"'] : []),
    ...(filter ? [] : ["method.filter = { rate = 10, power = 36 }"]),
  ];
  return `${what} ${where}; try ${mends.join(", ")} or ${smallerStep}`;
}
