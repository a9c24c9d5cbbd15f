import type { Indices } from "./indices.ts";

/**
 * The Hermite functions that a distribution is expanded in: with x = (v - centre) / sqrt(variance),
 * the product over the axes of variance^(-(n + 1)/2) He_n(x) exp(-x^2/2) / sqrt(2 pi).
 */
export interface HermiteBasis {
  centre: ArrayLike<number>;
  variance: ArrayLike<number>;
  /** The functions are instead He_n(x) exp(-x^2/4), scaled to be orthonormal. */
  symmetric?: boolean;
}

/**
 * The coefficients of a unit Maxwellian along one axis, in a basis whose centre is less by `shift`
 * and whose variance is less by `spread`: k h_k = shift h_{k-1} + spread h_{k-2}.
 */
export function maxwellianSeries(order: number, shift: number, spread: number): Float64Array {
  const series = new Float64Array(order + 1);
  series[0] = 1;
  series[1] = shift;
  for (let k = 2; k <= order; k++) series[k] = (shift * series[k - 1] + spread * series[k - 2]) / k;
  return series;
}

/** The same distribution in another basis. It keeps every moment up to the order. */
export function changeBasis(
  indices: Indices,
  f: Float64Array,
  from: HermiteBasis,
  to: HermiteBasis,
): Float64Array {
  const series = indices.orders.map((order, axis) =>
    maxwellianSeries(
      order,
      from.centre[axis] - to.centre[axis],
      from.variance[axis] - to.variance[axis],
    )
  );
  return convolve(indices, f, series);
}

/** Along each axis in turn, entry a gains the sum over k >= 1 of series[axis][k] f_{a - k e}. */
export function convolve(
  indices: Indices,
  f: Float64Array,
  series: ArrayLike<number>[],
): Float64Array {
  const result = f.slice();
  indices.below.forEach((below, axis) => {
    for (let i = indices.count - 1; i > 0; i--) {
      let sum = 0;
      for (let k = 1, j = below[i]; j >= 0; k++, j = below[j]) sum += series[axis][k] * result[j];
      result[i] += sum;
    }
  });
  return result;
}

/** In (v f)_n along one axis: the factor of f_{n-1}. */
export function lowerFactor(n: number, variance: number, symmetric = false): number {
  return symmetric ? Math.sqrt(variance * n) : variance;
}

/** In (v f)_n along one axis: the factor of f_{n+1}. */
export function upperFactor(n: number, variance: number, symmetric = false): number {
  return symmetric ? Math.sqrt(variance * (n + 1)) : n + 1;
}

/** (v f)_a = lower f_{a-e} + centre f_a + upper f_{a+e}; entries that are not listed are zero. */
export function timesVelocity(
  indices: Indices,
  f: Float64Array,
  basis: HermiteBasis,
  axis: number,
): Float64Array {
  const [below, above] = [indices.below[axis], indices.above[axis]];
  const result = new Float64Array(indices.count);
  for (let i = 0; i < indices.count; i++) {
    result[i] = basis.centre[axis] * f[i];
    const [n, variance] = [indices.exponent[axis][i], basis.variance[axis]];
    if (below[i] >= 0) result[i] += lowerFactor(n, variance, basis.symmetric) * f[below[i]];
    if (above[i] >= 0) result[i] += upperFactor(n, variance, basis.symmetric) * f[above[i]];
  }
  return result;
}

/** sqrt(n! / variance^n), which scales order n along one axis to an orthonormal function. */
export function normalisation(order: number, variance: number): Float64Array {
  const weights = new Float64Array(order + 1).fill(1);
  for (let n = 1; n <= order; n++) weights[n] = weights[n - 1] * Math.sqrt(n / variance);
  return weights;
}

/** For each axis of `basis` its normalisation, and ones for the axes that it lacks. */
export function normalisations(order: number, basis: HermiteBasis): Float64Array[] {
  return [0, 1, 2].map((axis) =>
    axis >= basis.variance.length
      ? Float64Array.of(1)
      : basis.symmetric
      ? new Float64Array(order + 1).fill(1)
      : normalisation(order, basis.variance[axis])
  );
}

/** The coefficients of the orthonormal functions, in units of density. */
export function normalise(indices: Indices, f: Float64Array, basis: HermiteBasis): Float64Array {
  const [alongX, alongY, alongZ] = normalisations(indices.order, basis);
  const [x, y, z] = indices.exponent;
  const result = f.slice();
  for (let i = 0; i < indices.count; i++) result[i] *= alongX[x[i]] * alongY[y[i]] * alongZ[z[i]];
  return result;
}
