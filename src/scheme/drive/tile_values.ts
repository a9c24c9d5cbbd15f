// The values of a formula in the cells of a tile.
import { compileProfile, expressionOf } from "../../case/formula.ts";
import {
  bind,
  evaluate,
  type Expression,
  type Values,
  type Variables,
} from "../../case/formula/expression.ts";
import { cellCentre } from "../../case/sections/domain.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { product, ravel, unravel } from "../../domain/tiles.ts";
import { RunError } from "../../errors.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { defineMaxima } from "../memory/reductions.ts";
import type { ThreadView } from "../thread_view.ts";
import { describeBadValue, isAllowed, type RunFormula, runFormulasOf } from "./formulas.ts";

/** The first bad value, by formula and cell, so that all layouts agree on it. */
const BAD_VALUE = defineMaxima(
  "badFormula",
  (model) => +(runFormulasOf(model.case).all.length > 0),
);

/**
 * A thread keeps the parts of formulas that depend on position alone for this many cells. A run
 * with more has so many coefficients in each that formulas do not matter.
 */
const MOST_KEPT_CELLS = 2 ** 16;

interface Kept {
  whole: Map<RunFormula, Expression>;
  byTile: Map<number, Map<RunFormula, Expression>>;
  cells: number;
}

const keptByView = new WeakMap<ThreadView, Kept>();

/**
 * One value for each cell, counted from the tile's first, or one for all; they hold until the next
 * call for this formula. If one is bad they are all 0, and the run stops at the end of the step.
 */
export function valuesOn(view: ThreadView, tile: PatchTile, formula: RunFormula, t = 0): Values {
  if (typeof formula.profile === "number") return formula.profile;
  const values = evaluate(placed(view, tile, formula), { t });
  const bad = firstBad(formula, typeof values === "number" ? ONE_VALUE.fill(values) : values);
  if (bad < 0) return values;
  const { cells, case: c } = view.model;
  const { all } = runFormulasOf(c);
  const place = ravel(coordinatesOf(tile, tile.firstCell + bad), cells);
  const code = ravel([place, all.indexOf(formula)], [product(cells), all.length]);
  view.memory.maxima(BAD_VALUE).raise(0, product(cells) * all.length - code);
  return 0;
}

const ONE_VALUE = new Float64Array(1);

function firstBad(formula: RunFormula, values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!isAllowed(formula, values[i])) return i;
  return -1;
}

function placed(view: ThreadView, tile: PatchTile, formula: RunFormula): Expression {
  let kept = keptByView.get(view);
  if (!kept) keptByView.set(view, kept = { whole: new Map(), byTile: new Map(), cells: 0 });
  const known = kept.byTile.get(tile.index)?.get(formula);
  if (known !== undefined) return known;
  const { whole, byTile } = kept;
  if (!whole.has(formula)) whole.set(formula, expressionOf(formula.profile, view.model.case));
  if (!byTile.has(tile.index) && kept.cells < MOST_KEPT_CELLS) {
    byTile.set(tile.index, new Map());
    kept.cells += tile.cellCount;
  }
  const expression = bind(whole.get(formula)!, positionsIn(view, tile));
  byTile.get(tile.index)?.set(formula, expression);
  return expression;
}

function positionsIn({ model }: ThreadView, tile: PatchTile): Variables {
  const [x, y, z, cell] = [0, 1, 2, 3].map(() => new Float64Array(tile.cellCount));
  for (let i = 0; i < tile.cellCount; i++) {
    const coordinates = coordinatesOf(tile, tile.firstCell + i);
    [x[i], y[i] = 0, z[i] = 0] = cellCentre(model.case, coordinates);
    cell[i] = ravel(coordinates, model.cells);
  }
  return { x, y, z, cell };
}

/** Stops the run, on every node, at a formula whose value was bad. */
export const formulaFaults: Diagnostic = {
  report({ model: { cells, case: c }, totals, time, dt }) {
    const { all } = runFormulasOf(c);
    if (all.length === 0 || totals.maximum(BAD_VALUE) === 0) return;
    const code = product(cells) * all.length - totals.maximum(BAD_VALUE);
    const [place, index] = unravel(code, [product(cells), all.length]);
    const point = cellCentre(c, unravel(place, cells));
    const valueAtTime = (t: number): number =>
      compileProfile(all[index].profile, c)(point[0], point[1] ?? 0, point[2] ?? 0, t);
    // Forces are taken in the middle of a step, and sources in the middle of each half.
    const times = [3 / 4, 1 / 2, 1 / 4].map((share) => time - share * dt);
    const t = times.find((t) => !isAllowed(all[index], valueAtTime(t))) ?? time;
    throw new RunError(describeBadValue(all[index], valueAtTime(t), point, t));
  },
};
