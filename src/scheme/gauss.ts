// The initial E from Gauss's law: conjugate gradients on the scheme's own central differences.
import { coordinatesOf } from "../domain/cell_tables.ts";
import type { PatchTile } from "../domain/patch.ts";
import { product } from "../domain/tiles.ts";
import { type Crew, vector } from "./crew.ts";
import { derivative, divergence } from "./differences.ts";
import { chargeAt } from "./measure.ts";
import { ARGUMENT, FIELD, SUM } from "./slots.ts";
import type { Stage, Workbench } from "./workbench.ts";

/** Patterns of signs that alternate along each subset of the axes, and that no div E can match. */
const PATTERNS = 8;

function patternSigns({ model }: Workbench, tile: PatchTile, cell: number): number[] {
  const signs = [1];
  coordinatesOf(tile, cell).forEach((place, axis) => {
    const sign = model.cells[axis] % 2 === 1 ? 0 : place % 2 === 0 ? 1 : -1;
    signs.push(...signs.map((other) => other * sign));
  });
  return signs;
}

/** Borrows the first sums of the tally. */
export const sumPatterns: Stage = (bench, tile) => {
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const charge = chargeAt(bench, cell);
    patternSigns(bench, tile, cell).forEach((sign, i) => bench.tally.add(i, sign * charge));
  }
};

export const startResidual: Stage = (bench, tile) => {
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const unseen = patternSigns(bench, tile, cell)
      .reduce((sum, sign, i) => sum + sign * bench.arguments[ARGUMENT.checkerboard + i], 0);
    const residual = (unseen - chargeAt(bench, cell)) / bench.model.frequencyRatio;
    bench.fields[cell * FIELD.width + FIELD.residual] = residual;
    bench.tally.add(SUM.residual, residual * residual);
  }
};

export const turnDirection: Stage = (bench, tile) => {
  const { fields, model, tally } = bench;
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    for (let axis = 0; axis < model.cells.length; axis++) {
      const at = cell * FIELD.width + FIELD.direction + axis;
      fields[at] = bench.arguments[ARGUMENT.memory] * fields[at] +
        derivative(bench, cell, FIELD.residual, axis);
      tally.add(SUM.electric, fields[at] * fields[at]);
    }
  }
};

export const followDirection: Stage = (bench, tile) => {
  const { fields, model, tally } = bench;
  const stride = bench.arguments[ARGUMENT.stride];
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const row = cell * FIELD.width;
    for (let axis = 0; axis < model.cells.length; axis++) {
      fields[row + FIELD.E + axis] += stride * fields[row + FIELD.direction + axis];
    }
    fields[row + FIELD.residual] += stride * divergence(bench, cell, FIELD.direction);
    tally.add(SUM.residual, fields[row + FIELD.residual] * fields[row + FIELD.residual]);
  }
};

/** E starts from zero. `chargeScale` is the size of the charge densities that may cancel. */
export async function solveGauss(crew: Crew, chargeScale: number): Promise<void> {
  const { model, arguments: values } = crew;
  const cells = product(model.cells);
  await crew.run("sumPatterns");
  const patterns = await crew.reduce();
  for (let i = 0; i < PATTERNS; i++) values[ARGUMENT.checkerboard + i] = patterns.sum(i) / cells;
  await crew.run("startResidual");
  let squared = (await crew.reduce()).sum(SUM.residual);
  const rounding = cells * (Number.EPSILON * chargeScale / model.frequencyRatio) ** 2;
  const enough = Math.max(1e-26 * squared, rounding);
  // The condition number grows as the square of the cells along the box, and the iterations as its
  // root. What might be left after these many shows in gauss_error.
  const mostIterations = 100 + 10 * model.largestWavenumber * Math.max(...model.case.domain.length);
  values[ARGUMENT.memory] = 0;
  for (let iteration = 0; squared > enough && iteration < mostIterations; iteration++) {
    await crew.exchange([FIELD.residual]);
    await crew.run("turnDirection");
    values[ARGUMENT.stride] = squared / (await crew.reduce()).sum(SUM.electric);
    await crew.exchange(vector(FIELD.direction));
    await crew.run("followDirection");
    const next = (await crew.reduce()).sum(SUM.residual);
    values[ARGUMENT.memory] = next / squared;
    squared = next;
  }
}
