import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import { frameWidth, marginalAxes, momentColumns, velocityGrid } from "./frame_columns.ts";

/** For each cell the moments of a frame, then the marginal distributions. */
export const SAMPLES = defineCellArray("frameSamples", "rows", {
  perSpecies: true,
  width: (model) => frameWidth(model.case),
});

export const sampleFrame = defineStage("sampleFrame", ({ model, memory, species: all }, tile) => {
  const columns = momentColumns(model.velocityDimensions);
  for (const species of all) {
    const { basis, records, index } = species;
    const rowOf = memory.open(SAMPLES, index);
    const marginals = marginalAxes(model.case)
      .map((axis) => ({ axis, velocities: velocityGrid(model.case, index, axis) }));
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const [expansion, row] = [records.cell(cell), rowOf(cell)];
      const moments = basis.fluidMoments(expansion);
      columns.forEach((column, i) => row[i] = column.value(moments, species));
      marginals.forEach(({ axis, velocities }, i) =>
        row.set(basis.marginal(expansion, axis, velocities), columns.length + i * velocities.length)
      );
    }
  }
});
