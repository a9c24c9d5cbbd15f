// How well a Hermite series can hold the initial state.
import { combine, type Component } from "../scheme/initial/profiles.ts";

/** A basis in physical units; left out, each point has its own. */
export interface TrialBasis {
  velocity: number[];
  variance: number[];
}

/** Spectra are followed this far past the order, to see what the series leaves out. */
const LOOK_AHEAD = 300;
const MOST_POINTS = 64;

/**
 * For each order up to `highest`, the share of the squared norm that lies beyond it. `points` holds
 * the Maxwellians of a species at each sample; the axes are taken to be independent.
 */
export function omittedShares(
  points: Component[][],
  basis: TrialBasis | undefined,
  highest: number,
): number[] {
  const length = highest + LOOK_AHEAD;
  const spectra = points[0][0].velocity.map(() => new Float64Array(length));
  const stride = Math.ceil(points.length / MOST_POINTS) | 1;
  const series = new Float64Array(length);
  for (let i = 0; i < points.length; i += stride) {
    const { velocity, variance } = basis ?? localBasis(points[i]);
    spectra.forEach((spectrum, axis) => {
      series.fill(0);
      for (const part of points[i]) {
        const shift = (part.velocity[axis] - velocity[axis]) / Math.sqrt(variance[axis]);
        addSeries(series, part.density, shift, part.variance[axis] / variance[axis] - 1);
      }
      for (let n = 0; n < length; n++) spectrum[n] += series[n] * series[n];
    });
  }
  let byOrder = Float64Array.from({ length: highest + 1 }, (_, n) => +(n === 0));
  for (const spectrum of spectra) {
    const total = spectrum.reduce((sum, value) => sum + value);
    const lower = byOrder;
    byOrder = lower.map((_, n) => {
      let sum = 0;
      for (let k = 0; k <= n; k++) sum += lower[n - k] * spectrum[k];
      return total < Infinity ? sum / total : 0;
    });
  }
  let left = 1;
  return Array.from(byOrder, (share) => left -= share);
}

/** Adds a Maxwellian's orthonormal coefficients, for a basis of unit variance. */
function addSeries(series: Float64Array, density: number, shift: number, spread: number): void {
  let [before, current] = [0, density];
  for (let n = 0; n < series.length && Math.abs(current) + Math.abs(before) > 1e-100; n++) {
    series[n] += current;
    const next = (shift * current + spread * Math.sqrt(n) * before) / Math.sqrt(n + 1);
    before = current;
    current = next;
  }
}

export function localBasis(components: Component[]): TrialBasis {
  const { velocity, variance } = combine(components);
  const average = variance.reduce((sum, value) => sum + value) / variance.length;
  return { velocity, variance: variance.map(() => average) };
}
