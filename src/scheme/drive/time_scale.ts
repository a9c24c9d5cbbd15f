// How fast the formulas of time change over the whole run, so that no step passes over a pulse.
import { cellAt, dependsOnTime, expressionOf, NO_CELL } from "../../case/formula.ts";
import { bind, evaluate, type Expression, valueAt } from "../../case/formula/expression.ts";
import { cellCentre } from "../../case/sections/domain.ts";
import type { Case } from "../../case/types.ts";
import { spreadCells } from "../../domain/spread.ts";
import { isAllowed, type RunFormula, runFormulasOf } from "./formulas.ts";

export interface Pace {
  key: string;
  frequency: number;
}

/** A formula is followed at this many times, or at more if it changes between them. */
const TIMES = [2 ** 12, 2 ** 15, 2 ** 18];
const SCANNED = { cells: 512, times: 32 };
/** A sine wave's second difference over this phase is 4% of its size. */
const PHASE = 0.2;

const found = new WeakMap<Case, Pace | undefined>();

export function fastestFormula(c: Case): Pace | undefined {
  if (!found.has(c)) {
    const paces = runFormulasOf(c).all.filter(({ profile }) => dependsOnTime(profile, c))
      .map((formula) => ({ key: formula.key, frequency: frequencyOf(c, formula) }));
    found.set(c, paces.sort((a, b) => b.frequency - a.frequency)[0]);
  }
  return found.get(c);
}

/** The centres of at most `most` cells, from all over the box. */
export function spreadCentres(c: Case, most: number): number[][] {
  return Array.from(spreadCells(c.domain.cells, most), (cell) => cellCentre(c, cell));
}

/** The formula at one point, as an expression of t. `quiet` leaves out the noise. */
export function atPoint(
  c: Case,
  expression: Expression,
  point: number[],
  quiet = false,
): Expression {
  const [x, y = 0, z = 0] = point;
  return bind(expression, { x, y, z, cell: quiet ? NO_CELL : cellAt(c, point) });
}

/** Equally spaced over the run, and off the round numbers at which formulas tend to vanish. */
export function spreadTimes(c: Case, count: number): Float64Array {
  return new Float64Array(count).map((_, i) => (i + 0.382) / (count - 0.47) * c.time.end);
}

/** The formula's value at each time; 0 where it is bad, since the run will stop there. */
export function historyOf(formula: RunFormula, ofTime: Expression, t: Float64Array): Float64Array {
  const values = evaluate(ofTime, { t });
  return t.map((_, i) => isAllowed(formula, valueAt(values, i)) ? valueAt(values, i) : 0);
}

function frequencyOf(c: Case, formula: RunFormula): number {
  const expression = expressionOf(formula.profile, c);
  const coarse = spreadTimes(c, SCANNED.times);
  const places = spreadCentres(c, SCANNED.cells).map((point) => {
    const ofTime = atPoint(c, expression, point);
    return { ofTime, change: meanDeviation(historyOf(formula, ofTime, coarse)) };
  });
  // Where it changes most; and all over the box, in case the coarse times missed a pulse.
  const chosen = new Set([
    ...places.toSorted((a, b) => b.change - a.change).slice(0, 2),
    ...[0.1, 0.3, 0.5, 0.7, 0.9].map((share) => places[Math.floor(share * places.length)]),
  ]);
  let frequency = 0;
  for (const count of TIMES) {
    const times = spreadTimes(c, count);
    const lag = longestSmoothLag(
      [...chosen].map(({ ofTime }) => historyOf(formula, ofTime, times)),
    );
    frequency = PHASE / (lag * (times[1] - times[0]));
    if (lag >= 2) break;
  }
  // On a coarse ladder, a later end mostly leaves the step as it was.
  return 2 ** (Math.ceil(2 * Math.log2(frequency)) / 2);
}

/**
 * The lag, in samples, at which the mean second difference reaches PHASE^2 of the mean deviation.
 * Means let a jump count by how long its effect lasts; a largest value would allow no step at all.
 */
function longestSmoothLag(histories: Float64Array[]): number {
  const size = histories.reduce((sum, values) => sum + meanDeviation(values), 0);
  if (size === 0) return Infinity;
  for (let lag = 1; lag <= histories[0].length / 16; lag *= 2) {
    let bend = 0;
    for (const values of histories) {
      for (let i = lag; i < values.length - lag; i++) {
        bend += Math.abs(values[i - lag] - 2 * values[i] + values[i + lag]) /
          (values.length - 2 * lag);
      }
    }
    if (bend > PHASE * PHASE * size) return lag * PHASE * Math.sqrt(size / bend);
  }
  return histories[0].length / 16;
}

function meanDeviation(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
  return values.reduce((sum, value) => sum + Math.abs(value - values[0] - mean), 0) / values.length;
}
