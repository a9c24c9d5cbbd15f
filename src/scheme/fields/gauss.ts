// The initial E from Gauss's law: conjugate gradients on the scheme's own central differences.
import { isPeriodic } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { product } from "../../domain/tiles.ts";
import type { Executor } from "../executor.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import { chargeAt } from "./residual.ts";

const DIRECTION = defineCellArray("gaussDirection", "polar");
/** The charge times each pattern of signs. */
const PATTERNS = defineSums("gaussPatterns", ({ cells }) => 2 ** cells.length, "request");
const SQUARED_RESIDUAL = defineSums("gaussSquaredResidual", 1, "request");
const SQUARED_DIRECTION = defineSums("gaussSquaredDirection", 1, "request");

/** Patterns that alternate along each subset of the axes, and that no div E can match. */
function patternSigns(model: Model, tile: PatchTile, cell: number): number[] {
  const signs = [1];
  coordinatesOf(tile, cell).forEach((place, axis) => {
    const fits = model.cells[axis] % 2 === 0 && isPeriodic(model.case, axis);
    const sign = !fits ? 0 : place % 2 === 0 ? 1 : -1;
    signs.push(...signs.map((other) => other * sign));
  });
  return signs;
}

const noteCharge = defineStage("noteCharge", (view, tile) => {
  const { residual } = view.fields;
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    residual[cell] = chargeAt(view, cell);
  }
});

const sumPatterns = defineStage("sumPatterns", (view, tile) => {
  const sums = view.memory.sums(PATTERNS);
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    const charge = view.fields.residual[cell];
    patternSigns(view.model, tile, cell).forEach((sign, i) => sums.add(i, sign * charge));
  }
});

const startResidual = defineStage<{ patterns: number[] }>(
  "startResidual",
  (view, tile, { patterns }) => {
    const { model, fields: { residual } } = view;
    const squared = view.memory.sums(SQUARED_RESIDUAL);
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const unseen = patternSigns(model, tile, cell)
        .reduce((sum, sign, i) => sum + sign * patterns[i], 0);
      residual[cell] = (unseen - residual[cell]) / model.frequencyRatio;
      squared.add(0, residual[cell] * residual[cell]);
    }
  },
);

const turnDirection = defineStage<{ kept: number }>(
  "turnDirection",
  ({ fields, grid, memory }, tile, { kept }) => {
    const squared = memory.sums(SQUARED_DIRECTION);
    for (let axis = 0; axis < grid.dimensions; axis++) {
      const direction = memory.open(DIRECTION)[axis];
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        direction[cell] = kept * direction[cell] + grid.derivative(fields.residual, cell, axis);
        squared.add(0, direction[cell] * direction[cell]);
      }
    }
  },
);

const followDirection = defineStage<{ field: "E" | "B"; stride: number }>(
  "followDirection",
  ({ fields, grid, memory }, tile, { field, stride }) => {
    const { residual, [field]: vector } = fields;
    const [direction, squared] = [memory.open(DIRECTION), memory.sums(SQUARED_RESIDUAL)];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      for (let axis = 0; axis < grid.dimensions; axis++) {
        vector[axis][cell] += stride * direction[axis][cell];
      }
      residual[cell] += stride * grid.divergence(direction, "polar", cell);
      squared.add(0, residual[cell] * residual[cell]);
    }
  },
);

/** E starts from zero. `chargeScale` is the size of the charge densities that may cancel. */
export async function solveGauss(executor: Executor, chargeScale: number): Promise<void> {
  await executor.run(noteCharge());
  await matchDivergence(executor, "E", chargeScale);
}

/** Adds to a field the gradient whose divergence stands for the charge in the array of residuals. */
export async function matchDivergence(
  executor: Executor,
  field: "E" | "B",
  chargeScale: number,
): Promise<void> {
  const { model } = executor;
  const cells = product(model.cells);
  const total = async (sum: typeof SQUARED_RESIDUAL): Promise<number> =>
    (await executor.reduce(sum)).sum(sum);
  await executor.run(sumPatterns());
  const totals = await executor.reduce(PATTERNS);
  const patterns = Array.from(
    { length: PATTERNS.count(model) },
    (_, i) => totals.sum(PATTERNS, i) / cells,
  );
  await executor.run(startResidual({ patterns }));
  let squared = await total(SQUARED_RESIDUAL);
  const rounding = cells * (Number.EPSILON * chargeScale / model.frequencyRatio) ** 2;
  const enough = Math.max(1e-26 * squared, rounding);
  // The condition number grows as the square of the cells along the box, and the iterations as its
  // root. What might be left after these many shows in gauss_error.
  const mostIterations = 100 + 10 * model.largestWavenumber * Math.max(...model.case.domain.length);
  for (let iteration = 0, kept = 0; squared > enough && iteration < mostIterations; iteration++) {
    await executor.exchange([FIELDS.residual]);
    await executor.run(turnDirection({ kept }));
    const stride = squared / await total(SQUARED_DIRECTION);
    await executor.exchange([DIRECTION]);
    await executor.run(followDirection({ field, stride }));
    const next = await total(SQUARED_RESIDUAL);
    kept = next / squared;
    squared = next;
  }
}
