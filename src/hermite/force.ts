import { type HermiteBasis, normalise } from "./basis.ts";
import type { Indices } from "./indices.ts";

/**
 * An acceleration times its duration: push_d + sum over l of turn[3 d + l] (v - centre)_l.
 * It is applied in `substeps` equal parts, each a Taylor series of `terms` terms.
 */
export interface Impulse {
  push: Float64Array;
  /** The diagonal is zero. */
  turn: Float64Array;
  terms: number;
  substeps: number;
}

export function emptyImpulse(): Impulse {
  return { push: new Float64Array(3), turn: new Float64Array(9), terms: 0, substeps: 1 };
}

/** The distribution after the impulse, in the same basis. */
export function accelerate(
  indices: Indices,
  f: Float64Array,
  basis: HermiteBasis,
  impulse: Impulse,
): Float64Array {
  for (let substep = 0; substep < impulse.substeps; substep++) {
    let result = f;
    for (let term = impulse.terms; term > 0; term--) {
      result = (basis.symmetric ? symmetricTerm : forceTerm)(indices, result, basis, impulse);
      for (let i = 0; i < indices.count; i++) {
        result[i] = f[i] + result[i] / (term * impulse.substeps);
      }
    }
    f = result;
  }
  return f;
}

/** -a . grad_v f, whose entry b + e_d gains (a_d f)_b. */
function forceTerm(
  indices: Indices,
  f: Float64Array,
  basis: HermiteBasis,
  { push, turn }: Impulse,
): Float64Array {
  const { above, below, exponent, dimensions } = indices;
  const result = new Float64Array(indices.count);
  for (let d = 0; d < dimensions; d++) {
    for (let b = 0; b < indices.count; b++) {
      if (above[d][b] < 0) continue;
      let gain = push[d] * f[b];
      for (let l = 0; l < dimensions; l++) {
        if (l === d) continue;
        if (above[l][b] >= 0) gain += turn[3 * d + l] * (exponent[l][b] + 1) * f[above[l][b]];
        if (below[l][b] >= 0) gain += turn[3 * d + l] * basis.variance[l] * f[below[l][b]];
      }
      result[above[d][b]] += gain;
    }
  }
  return result;
}

/**
 * The same in the symmetric basis. With (up f)_n = sqrt(n) f_{n-1} and down its transpose,
 * -d/dv = (up - down) / (2 s) and v - centre = s (up + down). The result is orthogonal to f.
 */
function symmetricTerm(
  indices: Indices,
  f: Float64Array,
  basis: HermiteBasis,
  { push, turn }: Impulse,
): Float64Array {
  const widths = Array.from(basis.variance, Math.sqrt);
  const result = new Float64Array(indices.count);
  for (let i = 0; i < indices.count; i++) {
    const a = indices.exponent.map((exponents) => exponents[i]);
    const shifted = (): number =>
      indices.has(a[0], a[1], a[2]) ? f[indices.at(a[0], a[1], a[2])] : 0;
    /** (up + sign down) along `axis`, of what `inner` reads at `a`. */
    const ladder = (axis: number, sign: number, inner: () => number): number => {
      const n = a[axis];
      a[axis] = n - 1;
      const up = Math.sqrt(n) * inner();
      a[axis] = n + 1;
      const down = Math.sqrt(n + 1) * inner();
      a[axis] = n;
      return up + sign * down;
    };
    for (let d = 0; d < widths.length; d++) {
      const flux = (): number =>
        widths.reduce(
          (sum, width, l) => l === d ? sum : sum + turn[3 * d + l] * width * ladder(l, 1, shifted),
          push[d] * shifted(),
        );
      result[i] += ladder(d, -1, flux) / (2 * widths[d]);
    }
  }
  return result;
}

/** What the filter leaves of each total order; `strength` is its rate times the step. */
export function filterFactors(order: number, strength: number, power: number): Float64Array {
  return new Float64Array(order + 1).map((_, n) =>
    n < 3 ? 1 : Math.exp(-strength * (n / order) ** power)
  );
}

/** What the filter leaves of each entry. It spares levels up to `cutoff`, and the fluid moments. */
export function filterByLevel(
  { level, totalOrder }: Indices,
  strength: number,
  power: number,
  cutoff = 0,
): Float64Array {
  const known = new Map<number, number>();
  return level.map((height, i) => {
    if (totalOrder[i] < 3 || height <= cutoff) return 1;
    if (!known.has(height)) {
      known.set(height, Math.exp(-strength * ((height - cutoff) / (1 - cutoff)) ** power));
    }
    return known.get(height)!;
  });
}

/** Entries above this level count as the tail. */
export const TAIL_LEVEL = 0.75;

/** The squared norm of the expansion's tail, and of all of it. */
export function squaredNorms(
  indices: Indices,
  f: Float64Array,
  basis: HermiteBasis,
): { tail: number; all: number } {
  const norms = { tail: 0, all: 0 };
  normalise(indices, f, basis).forEach((value, i) => {
    norms.all += value * value;
    if (indices.level[i] > TAIL_LEVEL) norms.tail += value * value;
  });
  return norms;
}
