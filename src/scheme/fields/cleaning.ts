// The control of Gauss's law. Both parts act on its residual alone, so they vanish with it.
import type { Expansion } from "../memory/records.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";

function isCleaning(model: Model): boolean {
  return model.method.gauss_cleaning && model.activeAxes.length > 0;
}

/**
 * E gains the gradient of the residual, which diffuses the residual as fast as the grid allows.
 * The energy that the field loses by it heats the plasma of the same cell.
 */
export const cleanElectric = defineStage("cleanElectric", ({ fields, model, grid }, tile) => {
  if (!isCleaning(model)) return;
  const { E, residual, heat } = fields;
  const { frequencyRatio, largestWavenumber } = model;
  const diffusion = 1 / (largestWavenumber * largestWavenumber);
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    let gain = 0;
    for (let axis = 0; axis < grid.dimensions; axis++) {
      const change = diffusion * grid.derivative(residual, cell, axis);
      gain += change * (E[axis][cell] + change / 2);
      E[axis][cell] += change;
    }
    heat[cell] = -gain * frequencyRatio * frequencyRatio;
  }
});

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
