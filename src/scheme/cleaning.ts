// The control of Gauss's law. Both parts act on its residual alone, so they vanish with it.
import { derivative } from "./differences.ts";
import { ARGUMENT, FIELD, SUM } from "./slots.ts";
import type { SpeciesBench, Workbench } from "./workbench.ts";

export function isCleaning({ model }: Workbench): boolean {
  return model.method.gauss_cleaning && model.activeAxes.length > 0;
}

/**
 * E gains the gradient of the residual, which diffuses the residual as fast as the grid allows.
 * The energy that the field loses by it heats the plasma of the same cell.
 */
export function cleanElectric(bench: Workbench, cell: number): void {
  const { fields, model } = bench;
  const { frequencyRatio, largestWavenumber } = model;
  const row = cell * FIELD.width;
  const diffusion = 1 / (largestWavenumber * largestWavenumber);
  let gain = 0;
  for (let axis = 0; axis < model.cells.length; axis++) {
    const change = diffusion * derivative(bench, cell, FIELD.residual, axis);
    gain += change * (fields[row + FIELD.E + axis] + change / 2);
    fields[row + FIELD.E + axis] += change;
  }
  fields[row + FIELD.heat] = -gain * frequencyRatio * frequencyRatio;
  bench.tally.add(SUM.heat, fields[row + FIELD.heat]);
}

/**
 * The species that `movedDensity` applies to, or -1: the one that answers a field fastest. Moving
 * particles conserves momentum and energy only if all cells have the same basis.
 */
export function chargeCarrier(bench: Workbench): number {
  if (!isCleaning(bench)) return -1;
  const shares = bench.species.map(({ index }) => bench.arguments[ARGUMENT.heatShare + 3 * index]);
  const fastest = shares.indexOf(Math.max(...shares));
  return bench.species[fastest].spec.local ? -1 : fastest;
}

/**
 * Central differences cannot see the shortest waves, so no E can match their charge. A fourth
 * difference of the residual moves half of that charge away. It moves whole quanta, which add to
 * a density without rounding: amounts near its last bit would round with a bias and lose mass.
 */
export function movedDensity(
  bench: Workbench,
  { charge, index }: SpeciesBench,
  cell: number,
): number {
  const { fields, neighbours, model } = bench;
  const quantum = bench.arguments[ARGUMENT.densityQuantum + 3 * index];
  const scale = model.frequencyRatio / (32 * model.activeAxes.length * charge * quantum);
  const quanta = (other: number): number =>
    Math.trunc(scale * fields[other * FIELD.width + FIELD.residual]);
  let moved = 6 * model.cells.length * quanta(cell);
  for (let axis = 0; axis < model.cells.length; axis++) {
    const at = (cell * model.cells.length + axis) * 2 * model.reach;
    moved += quanta(neighbours[at + 2]) + quanta(neighbours[at + 3]) -
      4 * (quanta(neighbours[at]) + quanta(neighbours[at + 1]));
  }
  return quantum * moved;
}
