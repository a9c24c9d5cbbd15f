// Where a distribution's formula lies in velocity, and how fine it is.
import { unravel } from "../domain/tiles.ts";
import { type GridMoments, VelocityGrid } from "../hermite/velocity_grid.ts";
import type { DistributionFormula } from "../scheme/initial/distribution_formula.ts";
import type { Point } from "../scheme/initial/profiles.ts";

export interface AxisSurvey {
  /** The ends of all but a negligible share of the particles, and of their bulk. */
  extent: number[];
  bulk: number[];
  /** The standard deviation of a Maxwellian whose spectrum reaches as far. */
  finest: number;
}

export interface Survey extends GridMoments {
  axes: AxisSurvey[];
}

/** By velocity dimensions: points along an axis, and what is negligible of the particles and of a spectrum. */
const POINTS = [2048, 192, 56];
const NEGLIGIBLE_SHARE = [1e-6, 1e-5, 1e-4];
const NEGLIGIBLE_SPECTRUM = [1e-4, 3e-4, 1e-3];
const BULK_SHARE = 0.05;
/** By velocity dimensions: a jump is resolved as a Maxwellian of this share of the extent would be. */
const FINEST = [1 / 80, 1 / 30, 1 / 18];
const MOST_ZOOMS = 8;

/** `refuse` gets a value that is negative or not finite, and its velocity. */
export function surveyShape(
  formula: DistributionFormula,
  point: Point,
  refuse: (value: number, velocity: number[]) => never,
): Survey {
  const dimensions = formula.ranges.length;
  const counts = formula.ranges.map(() => POINTS[dimensions - 1]);
  const negligible = NEGLIGIBLE_SHARE[dimensions - 1];
  const sign = Math.sign(formula.factorAt(point)) || 1;
  for (let ranges = formula.ranges, zoom = 1;; zoom++) {
    const grid = new VelocityGrid(ranges, counts);
    const values = formula.shapeAt(point, grid);
    const largest = values.reduce((most, value) => value * sign > most ? value * sign : most, 0);
    const bad = values.findIndex((value) =>
      !(Number.isFinite(value) && value * sign >= -1e-9 * largest)
    );
    if (bad >= 0) refuse(values[bad], unravel(bad, counts).map((i, axis) => grid.points[axis][i]));
    const marginals = grid.marginals(values);
    const ends = (share: number, axis: number, spare = 0): number[] =>
      endsOf(marginals[axis], share).map((edge, side) =>
        ranges[axis][0] +
        Math.max(0, Math.min(counts[axis], edge + (side ? spare : -spare))) * grid.spacing[axis]
      );
    const narrower = ranges.map((_, axis) => ends(negligible / 10, axis, 2));
    const widthOf = ([low, high]: number[]): number => high - low;
    if (
      zoom < MOST_ZOOMS &&
      narrower.some((range, axis) => widthOf(range) < 0.7 * widthOf(ranges[axis]))
    ) {
      ranges = narrower;
      continue;
    }
    const axes = marginals.map((marginal, axis) => {
      const extent = ends(negligible, axis);
      const floor = NEGLIGIBLE_SPECTRUM[dimensions - 1];
      const finest = grid.spacing[axis] * Math.sqrt(-2 * Math.log(floor)) /
        reachOfSpectrum(marginal, floor);
      return {
        extent,
        bulk: ends(BULK_SHARE, axis),
        finest: Math.max(finest, FINEST[dimensions - 1] * widthOf(extent)),
      };
    });
    return { ...grid.moments(values), axes };
  }
}

/** The edges of the intervals beyond which each side has at most `share` of the whole. */
function endsOf(marginal: Float64Array, share: number): number[] {
  const whole = marginal.reduce((sum, value) => sum + value);
  const countBeyond = (values: Float64Array): number => {
    let sum = 0;
    return Math.max(0, values.findIndex((value) => (sum += value) / whole > share));
  };
  return [countBeyond(marginal), marginal.length - countBeyond(marginal.toReversed())];
}

/** The largest phase per interval at which the Fourier transform is above `floor` times the integral. */
function reachOfSpectrum(marginal: Float64Array, floor: number): number {
  const whole = Math.abs(marginal.reduce((sum, value) => sum + value));
  let phase = Math.PI;
  for (; phase > 1 / marginal.length; phase /= 1.05) {
    // Goertzel's recurrence.
    const twiceCosine = 2 * Math.cos(phase);
    let [last, before] = [0, 0];
    for (let i = 0; i < marginal.length; i++) {
      const next = marginal[i] + twiceCosine * last - before;
      before = last;
      last = next;
    }
    if (last * last + before * before - twiceCosine * last * before > (floor * whole) ** 2) break;
  }
  return phase;
}
