import type { Executor } from "../executor.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineMaxima } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import { perSpecies } from "../thread_view.ts";
import { frameWidth, marginalAxes, momentColumns, velocityGrid } from "./frame_columns.ts";

/** For each cell the moments of a frame, then the marginal distributions. */
export const SAMPLES = defineCellArray("frameSamples", "rows", {
  perSpecies: true,
  width: (model) => frameWidth(model.case),
});

const bySpecies = ({ species }: Model): number => species.length;
const PEAK = defineMaxima("peakDensity", bySpecies, "request");
const DIP = defineMaxima("negativeDensity", bySpecies, "request");

/**
 * The density below which a species' velocity and temperature are lost in its ringing, which the
 * deepest dip below zero measures. Above 1% of the peak, only what is as small as the dips is lost.
 */
function absentBelow(peak: number, dip: number): number {
  return Math.max(1e-6 * peak, Math.min(300 * dip, 0.01 * peak), 3 * dip);
}

/** Fills `SAMPLES`. */
export async function sampleFrame(executor: Executor): Promise<void> {
  await executor.run(findDensityRange());
  const totals = await executor.reduce(PEAK, DIP);
  const floors = executor.model.species.map((_, s) =>
    absentBelow(totals.maximum(PEAK, s), totals.maximum(DIP, s))
  );
  await executor.run(sampleCells({ floors }));
}

const findDensityRange = defineStage("findDensityRange", ({ memory, species }, tile) => {
  const [peaks, dips] = [memory.maxima(PEAK), memory.maxima(DIP)];
  for (const { index, moments: { density } } of species) {
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      peaks.raise(index, density[cell]);
      dips.raise(index, -density[cell]);
    }
  }
});

/** For each marginal of a frame: its values in a cell, and the spacing of their velocities. */
export const marginalsOf = perSpecies(({ model }, { index, basis }) =>
  marginalAxes(model.case).map((axis) => {
    const velocities = velocityGrid(model.case, index, axis);
    return {
      valuesIn: basis.marginalAlong(axis, velocities),
      spacing: velocities[1] - velocities[0],
    };
  })
);

const sampleCells = defineStage<{ floors: number[] }>(
  "sampleCells",
  (view, tile, { floors }) => {
    const { model, memory, species: all } = view;
    const columns = momentColumns(model.velocityDimensions);
    for (const species of all) {
      const { basis, records, index } = species;
      const rowOf = memory.open(SAMPLES, index);
      const marginals = marginalsOf(view, species);
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        const [expansion, row] = [records.cell(cell), rowOf(cell)];
        const moments = basis.fluidMoments(expansion);
        const isAbsent = moments.density <= floors[index];
        columns.forEach(({ value, whereAbsent }, i) => {
          row[i] = isAbsent && whereAbsent !== undefined ? whereAbsent : value(moments, species);
        });
        marginals.forEach(({ valuesIn }, i) => {
          const values = valuesIn(expansion);
          row.set(values, columns.length + i * values.length);
        });
      }
    }
  },
);
