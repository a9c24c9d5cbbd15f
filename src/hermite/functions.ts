// The symmetric functions along one axis. With x = (v - centre) / s, a distribution is the sum of
// c_n phi_n(x) / s, where phi_n = He_n(x) exp(-x^2 / 4) / sqrt(n! sqrt(2 pi)) are orthonormal in x.
import { multiply } from "./columns.ts";
import { type AxisShape, halfRange } from "./shape.ts";

const LOG_NORM = -Math.log(2 * Math.PI) / 4;
const RESCALE = 2 ** 200;

/**
 * The terms of sqrt(n + 1) h_(n+1) = shift h_n + spread sqrt(n) h_(n-1), from h_0 = exp(logFirst).
 * The first may underflow while later ones do not.
 */
export function gaussianSeries(
  order: number,
  logFirst: number,
  shift: number,
  spread: number,
): Float64Array {
  const series = new Float64Array(order + 1);
  let [before, current, scale, root] = [0, 1, Math.exp(logFirst), 0];
  for (let n = 0; n <= order; n++) {
    series[n] = current * scale;
    const nextRoot = Math.sqrt(n + 1);
    const next = (shift * current + spread * root * before) / nextRoot;
    before = current;
    current = next;
    root = nextRoot;
    if (Math.abs(current) > RESCALE) {
      before /= RESCALE;
      current /= RESCALE;
      scale = Math.exp(logFirst += Math.log(RESCALE));
    }
  }
  return series;
}

/** The coefficients of a unit Maxwellian; with no variance, the functions' values at `velocity`. */
export function symmetricSeries(axis: AxisShape, velocity: number, variance = 0): Float64Array {
  const x = (velocity - axis.centre) / Math.sqrt(axis.variance);
  const width = variance / axis.variance + 2;
  const logFirst = LOG_NORM + Math.log(2 / width) / 2 - x * x / (2 * width);
  return gaussianSeries(axis.order, logFirst, 2 * x / width, (width - 4) / width);
}

/** The integral of each function over x. */
export function integrals(order: number): Float64Array {
  const values = new Float64Array(order + 1);
  values[0] = (8 * Math.PI) ** 0.25;
  for (let n = 2; n <= order; n += 2) values[n] = values[n - 2] * Math.sqrt((n - 1) / n);
  return values;
}

/** How far from the centre the functions have all died away; they end in a tail of Airy's kind. */
export function extent(axis: AxisShape): number {
  return halfRange(axis) * (1 + 7 / axis.order ** (2 / 3));
}

/** The largest wavenumber in velocity that the functions hold, their tails included. */
export function bandwidth(axis: AxisShape): number {
  return extent(axis) / (2 * axis.variance);
}

/** Equally spaced velocities, on which the trapezoid rule is exact up to the wavenumber `band`. */
export function quadrature(
  centre: number,
  reach: number,
  band: number,
): { velocities: Float64Array; weight: number } {
  const half = Math.ceil(reach * band / (2 * Math.PI));
  const weight = reach / half;
  return {
    velocities: new Float64Array(2 * half + 1).map((_, i) => centre + (i - half) * weight),
    weight,
  };
}

/** For each function, the integral over x of `weigh(v)` times it. `weigh` must be smooth. */
export function weightedIntegrals(axis: AxisShape, weigh: (v: number) => number): Float64Array {
  const { velocities, weight } = quadrature(axis.centre, extent(axis), 2 * bandwidth(axis));
  const sums = new Float64Array(axis.order + 1);
  for (const velocity of velocities) {
    const factor = weight * weigh(velocity) / Math.sqrt(axis.variance);
    if (factor === 0) continue;
    symmetricSeries(axis, velocity).forEach((value, n) => sums[n] += factor * value);
  }
  return sums;
}

/** Gives the distribution at `velocities`, from its coefficients along this axis, in one array. */
export function evaluator(
  axis: AxisShape,
  velocities: Float64Array,
): (line: Float64Array) => Float64Array {
  const values = Array.from(velocities, (velocity) => symmetricSeries(axis, velocity));
  const scale = 1 / Math.sqrt(axis.variance);
  const byOrder = Array.from(
    { length: axis.order + 1 },
    (_, n) => velocities.map((_, point) => values[point][n]),
  );
  const sums = new Float64Array(velocities.length);
  return (line) => {
    multiply(byOrder, line, sums);
    for (let point = 0; point < sums.length; point++) sums[point] *= scale;
    return sums;
  };
}

/**
 * The coefficients of a unit mass with this `variance`, made from Maxwellians no colder than
 * `smoothing`: twice one of those less a warmer one. A colder peak would ring over the whole range.
 */
export function smoothedSeries(
  axis: AxisShape,
  velocity: number,
  variance: number,
  smoothing: number,
): Float64Array {
  if (variance >= smoothing) return symmetricSeries(axis, velocity, variance);
  const warmer = symmetricSeries(axis, velocity, 2 * smoothing - variance);
  return symmetricSeries(axis, velocity, smoothing).map((value, n) => 2 * value - warmer[n]);
}
