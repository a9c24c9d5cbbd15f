// The control of Gauss's law. Both parts act on its residual alone, so they vanish with it.
import { SCRATCH } from "../memory/core_arrays.ts";
import type { Expansion } from "../memory/records.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import { perThread, type SpeciesView, type ThreadView } from "../thread_view.ts";

function isCleaning(model: Model): boolean {
  return model.method.gauss_cleaning && model.activeAxes.length > 0;
}

/**
 * E gains the gradient of the residual, which diffuses the residual as fast as the grid allows.
 * The energy that the field loses by it heats the plasma of the same cell.
 */
export const cleanElectric = defineStage("cleanElectric", (view, tile) => {
  if (!isCleaning(view.model)) return;
  view.differences.gradient(view.fields.residual, tile, view.memory.open(SCRATCH));
  addGradient(view)(tile);
});

const addGradient = perThread(({ fields: { E, heat }, model, memory }) =>
  memory.kernels.overCells("cleanElectric", (k) => {
    const { frequencyRatio, largestWavenumber } = model;
    const diffusion = 1 / (largestWavenumber * largestWavenumber);
    const gains = model.cells.map((_, axis) => {
      const change = k.of`${diffusion} * ${k.read(memory.open(SCRATCH)[axis])}`;
      const old = k.read(E[axis]);
      k.write(E[axis], k.of`${old} + ${change}`);
      return k.of`${change} * (${old} + ${change} / 2)`;
    });
    k.write(heat, k.of`-${k.sum([0, ...gains])} * ${frequencyRatio} * ${frequencyRatio}`);
  })
);

/**
 * Central differences cannot see the shortest waves, so no E can match their charge. A fourth
 * difference of the residual moves half of that charge away. It moves whole quanta, which add to
 * a density without rounding: amounts near its last bit would round with a bias and lose mass.
 * Only the species that answers a field fastest gets this function.
 */
export function chargeMover(
  { model, grid, background, fields: { residual } }: ThreadView,
  { index, basis, charge }: SpeciesView,
): ((cells: readonly Expansion[]) => void) | undefined {
  const { responseShare, meanDensity } = background;
  const isFastest = responseShare.indexOf(Math.max(...responseShare)) === index;
  if (!isCleaning(model) || !isFastest || !basis.addDensity) return;
  const quantum = 2 ** (Math.round(Math.log2(meanDensity[index])) - 44);
  const scale = model.frequencyRatio / (32 * model.activeAxes.length * charge * quantum);
  const quanta = (cell: number, axis: number, distance: number): number =>
    Math.trunc(scale * residual[grid.neighbour(cell, axis, -distance)]) +
    Math.trunc(scale * residual[grid.neighbour(cell, axis, distance)]);
  return (cells) => {
    for (let lane = 0; lane < cells.length; lane++) {
      const { cell } = cells[lane];
      let moved = 6 * grid.dimensions * Math.trunc(scale * residual[cell]);
      for (let axis = 0; axis < grid.dimensions; axis++) {
        moved += quanta(cell, axis, 2) - 4 * quanta(cell, axis, 1);
      }
      basis.addDensity!(cells[lane], lane, quantum * moved);
    }
  };
}
