// The control of Gauss's law. Both parts act on its residual alone, so they vanish with it.
import { derivative, evenDifferences } from "./differences.ts";
import { FIELD, SUM } from "./slots.ts";
import type { Workbench } from "./workbench.ts";

const even = new Float64Array(2);

/**
 * E gains the gradient of the residual, which diffuses the residual as fast as the grid allows;
 * the energy that the field loses by it heats the plasma of the same cell. Central differences
 * cannot see the shortest waves, so there a conservative flux of charge evens the residual out.
 */
export function cleanGauss(bench: Workbench, cell: number): void {
  const { fields, model } = bench;
  const { frequencyRatio, largestWavenumber } = model;
  const row = cell * FIELD.width;
  const diffusion = 1 / (largestWavenumber * largestWavenumber);
  let gain = 0;
  let ripple = 0;
  for (let axis = 0; axis < model.cells.length; axis++) {
    const change = diffusion * derivative(bench, cell, FIELD.residual, axis);
    gain += change * (fields[row + FIELD.E + axis] + change / 2);
    fields[row + FIELD.E + axis] += change;
    evenDifferences(bench, cell, FIELD.residual, axis, even);
    ripple += even[1];
  }
  // The fourth difference is 16 times the shortest wave of each axis; half of that wave goes.
  fields[row + FIELD.movedCharge] = frequencyRatio * ripple / (32 * model.activeAxes.length);
  fields[row + FIELD.heat] = -gain * frequencyRatio * frequencyRatio;
  bench.tally.add(SUM.heat, fields[row + FIELD.heat]);
}
