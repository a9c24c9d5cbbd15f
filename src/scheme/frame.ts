import { fluidMoments, marginal } from "../hermite/moments.ts";
import { basisAt } from "./cell_basis.ts";
import { frameWidth, marginalAxes, momentColumns, velocityGrid } from "./frame_columns.ts";
import { addressOf, type Stage } from "./workbench.ts";

/** Fills the tile's rows of the frame array: the moments, then the marginal distributions. */
export const sampleFrame: Stage = (bench, tile) => {
  const { heap, frame, model } = bench;
  const columns = momentColumns(model.velocityDimensions);
  const width = frameWidth(model.case);
  for (const species of bench.species) {
    const { indices, unit } = species;
    const [unitX, unitY = 1, unitZ = 1] = unit;
    const marginals = marginalAxes(model.case).map((axis) => ({
      axis,
      velocities: velocityGrid(model.case, species.index, axis).map((v) => v / unit[axis]),
    }));
    for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
      const place = addressOf(species, bench.slotOfCell[cell]) / 8;
      const entry = (i: number): number => heap[place + species.zeroth + 2 * i];
      const { centre, variance } = basisAt(heap, species, place);
      const moments = fluidMoments(
        (x, y, z) =>
          entry(indices.at(x, y, z)) * power(unitX, x) * power(unitY, y) * power(unitZ, z),
        {
          centre: unit.map((size, axis) => size * centre[axis]),
          variance: unit.map((size, axis) => size * size * variance[axis]),
        },
      );
      let at = (cell * bench.species.length + species.index) * width;
      for (const column of columns) frame[at++] = column.value(moments, species);
      for (const { axis, velocities } of marginals) {
        const line = new Float64Array(indices.order + 1);
        for (let n = 0, i = 0; i >= 0; i = indices.above[axis][i]) line[n++] = entry(i);
        for (const value of marginal(line, centre[axis], variance[axis], velocities)) {
          frame[at++] = value / unit[axis];
        }
      }
    }
  }
};

function power(base: number, exponent: number): number {
  return exponent === 0 ? 1 : base * power(base, exponent - 1);
}
