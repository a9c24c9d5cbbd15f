// Central differences of the field array. They are antisymmetric, which conserves energy, and they
// commute, which keeps div B.
import { FIELD } from "./slots.ts";
import type { Workbench } from "./workbench.ts";

/** The derivative along `axis` of the number in `column`. */
export function derivative(bench: Workbench, cell: number, column: number, axis: number): number {
  const { fields, neighbours, model } = bench;
  const weights = model.derivative;
  let at = (cell * model.cells.length + axis) * 2 * model.reach;
  let sum = 0;
  for (let k = 0; k < weights.length; k++, at += 2) {
    sum += weights[k] * (fields[neighbours[at + 1] * FIELD.width + column] -
      fields[neighbours[at] * FIELD.width + column]);
  }
  return sum * model.inverseSpacing[axis];
}

export function divergence(bench: Workbench, cell: number, column: number): number {
  let sum = 0;
  for (let axis = 0; axis < bench.model.cells.length; axis++) {
    sum += derivative(bench, cell, column + axis, axis);
  }
  return sum;
}

/** Stores the curl of the vector in `column` at `target[at]`. */
export function curl(
  bench: Workbench,
  cell: number,
  column: number,
  target: Float64Array,
  at: number,
): void {
  target[at] = target[at + 1] = target[at + 2] = 0;
  for (let axis = 0; axis < bench.model.cells.length; axis++) {
    const next = axis === 2 ? 0 : axis + 1;
    const last = axis === 0 ? 2 : axis - 1;
    target[at + last] += derivative(bench, cell, column + next, axis);
    target[at + next] -= derivative(bench, cell, column + last, axis);
  }
}

/** Stores the second and the fourth difference of the number in `column`. */
export function evenDifferences(
  { fields, neighbours, model }: Workbench,
  cell: number,
  column: number,
  axis: number,
  target: Float64Array,
): void {
  const at = (cell * model.cells.length + axis) * 2 * model.reach;
  const twice = 2 * fields[cell * FIELD.width + column];
  const near = fields[neighbours[at] * FIELD.width + column] +
    fields[neighbours[at + 1] * FIELD.width + column] - twice;
  const far = fields[neighbours[at + 2] * FIELD.width + column] +
    fields[neighbours[at + 3] * FIELD.width + column] - twice;
  target[0] = near;
  target[1] = far - 4 * near;
}
