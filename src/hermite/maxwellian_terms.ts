// Adding a Maxwellian, and its derivatives, to an expansion in either basis.
import type { Indices } from "./indices.ts";

/** The coefficients along an axis start from h_0 = root^2, and follow `seriesFactors`. */
export interface Recurrence {
  /** As a square root, h_0 does not underflow far from the centre of a long series. */
  root: number;
  shift: number;
  spread: number;
}

/** h_(n+1) = (shift h_n + spread inner h_(n-1)) outer. */
export function seriesFactors(n: number, symmetric: boolean): { inner: number; outer: number } {
  return symmetric
    ? { inner: Math.sqrt(n), outer: 1 / Math.sqrt(n + 1) }
    : { inner: 1, outer: 1 / (n + 1) };
}

/**
 * (D h)_n = lower h_(n-1) + upper h_(n+1), where D is minus the derivative: by the velocity in the
 * asymmetric basis, and by the functions' argument in the symmetric one.
 */
export function derivativeFactors(n: number, symmetric: boolean): { lower: number; upper: number } {
  return symmetric
    ? { lower: Math.sqrt(n) / 2, upper: -Math.sqrt(n + 1) / 2 }
    : { lower: 1, upper: 0 };
}

/** The powers of D along x, y and z in the terms that carry a stress or a heat flux. */
export function fluxTerms(dimensions: number): number[][] {
  const axes = [0, 1, 2].slice(0, dimensions);
  const powers = (...along: number[]): number[] =>
    [0, 1, 2].map((axis) => along.filter((other) => other === axis).length);
  return [
    ...axes.flatMap((i) => axes.slice(i).map((j) => powers(i, j))),
    ...axes.flatMap((i) => axes.map((j) => powers(i, j, j))),
  ];
}

/** `keep` f, plus each term's weight times those powers of D on the product of the axes' series. */
export function addTerms(
  indices: Indices,
  symmetric: boolean,
  f: Float64Array,
  keep: number,
  recurrences: Recurrence[],
  terms: { powers: number[]; weight: number }[],
): Float64Array {
  const series = recurrences.map((recurrence, axis) => {
    const derivatives = [seriesOf(indices.orders[axis], recurrence, symmetric)];
    for (let k = 0; k < 3; k++) derivatives.push(differentiate(derivatives[k], symmetric));
    return derivatives;
  });
  return f.map((value, i) => {
    let sum = keep * value;
    for (const { powers, weight } of terms) {
      let product = weight;
      for (let axis = 0; axis < series.length; axis++) {
        product *= series[axis][powers[axis]][indices.exponent[axis][i]];
      }
      sum += product;
    }
    return sum;
  });
}

export function seriesOf(order: number, recurrence: Recurrence, symmetric: boolean): Float64Array {
  const { root, shift, spread } = recurrence;
  const h = new Float64Array(order + 1);
  h[0] = root;
  for (let n = 0; n < order; n++) {
    const { inner, outer } = seriesFactors(n, symmetric);
    h[n + 1] = (shift * h[n] + spread * inner * (h[n - 1] ?? 0)) * outer;
  }
  return h.map((value) => value * root);
}

function differentiate(h: Float64Array, symmetric: boolean): Float64Array {
  return h.map((_, n) => {
    const { lower, upper } = derivativeFactors(n, symmetric);
    return lower * (h[n - 1] ?? 0) + upper * (h[n + 1] ?? 0);
  });
}
