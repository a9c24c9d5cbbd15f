// The control of Gauss's law. Both parts act on its residual alone, so they vanish with it.
import type { PatchTile } from "../../domain/patch.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Scalar } from "../memory/cell_arrays.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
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
 * Only the species that answers a field fastest moves. This gives a function that leaves each cell's
 * gain of density in `moved`, unless the species could never move.
 */
export function chargeMover(
  view: ThreadView,
  { index, basis, charge }: SpeciesView,
  moved: Scalar,
): ((tile: PatchTile) => void) | undefined {
  const { model, differences, memory, fields: { residual } } = view;
  if (!isCleaning(model) || !basis.addDensity || charge === 0) return;
  const findMoved = memory.kernels.overCells<number>(`moved charge ${index}`, (k) => {
    const scale = k.given((quantum) =>
      model.frequencyRatio / (32 * model.activeAxes.length * charge * quantum)
    );
    const quanta = (axis: number, distance: number): Value =>
      k.sum(
        [-distance, distance].map((offset) =>
          k.of`trunc(${scale} * ${differences.beside(k, residual, axis, offset)})`
        ),
      );
    const own = k.of`${6 * model.cells.length} * trunc(${scale} * ${k.read(residual)})`;
    const others = model.cells.map((_, axis) => k.of`${quanta(axis, 2)} - 4 * ${quanta(axis, 1)}`);
    k.write(moved, k.of`${k.given((quantum) => quantum)} * ${k.sum([own, ...others])}`);
  });
  return (tile) => {
    const { responseShare, meanDensity } = view.background;
    const isFastest = responseShare.indexOf(Math.max(...responseShare)) === index;
    if (!isFastest || !(meanDensity[index] > 0)) {
      return void moved.fill(0, tile.firstCell, tile.endCell);
    }
    findMoved(tile, 2 ** (Math.round(Math.log2(meanDensity[index])) - 44));
  };
}
