// The formulas that are evaluated as the run goes on, as far as they can be judged before it.
import { cellAt, compileProfile, dependsOnTime, expressionOf } from "../case/formula.ts";
import { evaluate, valueAt } from "../case/formula/expression.ts";
import type { Case } from "../case/types.ts";
import { InputError } from "../errors.ts";
import {
  describeBadValue,
  isAllowed,
  type RunFormula,
  runFormulasOf,
} from "../scheme/drive/formulas.ts";
import { atPoint, spreadCentres, spreadTimes } from "../scheme/drive/time_scale.ts";
import type { Point } from "../scheme/initial/profiles.ts";

const CHECKED = { cells: 2 ** 16, laterCells: 64, times: 512 };

/** Refuses one that is bad from the start. */
export function checkRunFormulas(c: Case): void {
  const formulas = runFormulasOf(c).all.filter(({ profile }) => typeof profile === "string");
  if (formulas.length === 0) return;
  const points = spreadCentres(c, CHECKED.cells);
  const [x, y, z] = [0, 1, 2].map((axis) => Float64Array.from(points, (point) => point[axis] ?? 0));
  const cell = Float64Array.from(points, (point) => cellAt(c, point));
  for (const formula of formulas) {
    const values = evaluate(expressionOf(formula.profile, c), { x, y, z, cell, t: 0 });
    const bad = points.findIndex((_, i) => !isAllowed(formula, valueAt(values, i)));
    if (bad < 0) continue;
    const time = dependsOnTime(formula.profile, c) ? 0 : undefined;
    throw new InputError(
      `${c.name}: ${describeBadValue(formula, valueAt(values, bad), points[bad], time)}`,
    );
  }
}

/** For those that turn bad before the end. */
export function formulaWarnings(c: Case): string[] {
  const t = spreadTimes(c, CHECKED.times);
  return runFormulasOf(c).all.filter(({ profile }) => dependsOnTime(profile, c)).flatMap(
    (formula) => {
      const expression = expressionOf(formula.profile, c);
      const [first] = spreadCentres(c, CHECKED.laterCells).flatMap((point) => {
        const values = evaluate(atPoint(c, expression, point), { t });
        const bad = t.findIndex((_, i) => !isAllowed(formula, valueAt(values, i)));
        return bad < 0 ? [] : [{ point, time: t[bad], value: valueAt(values, bad) }];
      }).sort((a, b) => a.time - b.time);
      return first
        ? [
          `the run will stop early: ${
            describeBadValue(formula, first.value, first.point, first.time)
          }`,
        ]
        : [];
    },
  );
}

/** A vector of such formulas as a function; it is 0 where the case gives none, or where one is bad. */
export function vectorOf(c: Case, formulas: RunFormula[]): (point: Point, t: number) => number[] {
  const functions = formulas.map(({ profile }) => compileProfile(profile, c, true));
  return ([x, y = 0, z = 0], t) =>
    [0, 1, 2].map((axis) => {
      const value = functions[axis]?.(x, y, z, t) ?? 0;
      return value !== 0 && isAllowed(formulas[axis], value) ? value : 0;
    });
}

/** The applied B at the time when it is strongest over the box, or at the start if it is as strong then. */
export function typicalAppliedB(c: Case): (point: Point) => number[] {
  const { B } = runFormulasOf(c);
  const field = vectorOf(c, B);
  const points = spreadCentres(c, 16);
  const strength = (t: number): number =>
    points.reduce((sum, point) => sum + Math.hypot(...field(point, t)), 0);
  const times = B.some(({ profile }) => dependsOnTime(profile, c)) ? spreadTimes(c, 32) : [];
  const time = [...times].reduce((best, t) => strength(t) > 2 * strength(best) ? t : best, 0);
  return (point) => field(point, time);
}
