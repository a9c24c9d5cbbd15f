import { type HermiteBasis, timesVelocity } from "./basis.ts";
import type { Indices } from "./indices.ts";

/**
 * One convection update of a cell is f + sum over p and k of weights[p][k] v^p (f_k - f), where
 * f_k runs over the cells of the stencil from left to right, each in the basis of the middle one.
 */
export type StencilWeights = ArrayLike<number>[];

/** The change of the middle cell of `stencil`, by Horner's rule in the velocity along `axis`. */
export function convectionChange(
  indices: Indices,
  stencil: Float64Array[],
  basis: HermiteBasis,
  axis: number,
  weights: StencilWeights,
): Float64Array {
  const middle = stencil[stencil.length >> 1];
  let change: Float64Array = new Float64Array(indices.count);
  for (let power = weights.length - 1; power >= 0; power--) {
    stencil.forEach((cell, k) => {
      const weight = weights[power][k];
      if (cell === middle) return;
      for (let i = 0; i < indices.count; i++) change[i] += weight * (cell[i] - middle[i]);
    });
    if (power > 0) change = timesVelocity(indices, change, basis, axis);
  }
  return change;
}

/**
 * Free streaming f(x - v dt), interpolated on `reach` cells to each side; `ratio` is dt / dx.
 * The highest difference also takes the share `damping` off the shortest wave of the grid.
 */
export function polynomialWeights(reach: number, ratio: number, damping: number): number[][] {
  const width = 2 * reach + 1;
  const weights = Array.from({ length: width }, () => new Array<number>(width).fill(0));
  let binomial = 1;
  for (let k = 0; k < width; k++) {
    // The Lagrange polynomial of cell k at -v dt / dx, as coefficients of the powers of v.
    let lagrange = [1];
    for (let j = 0; j < width; j++) {
      if (j === k) continue;
      lagrange = [...lagrange, 0].map((term, power) =>
        ((reach - j) * term - ratio * (power > 0 ? lagrange[power - 1] : 0)) / (k - j)
      );
    }
    for (let power = 1; power < width; power++) weights[power][k] = lagrange[power];
    weights[0][k] = -damping * (-1) ** (k - reach) * binomial / 4 ** reach;
    binomial *= (width - 1 - k) / (k + 1);
  }
  return weights;
}

/**
 * Fills `weights` for the HLL fluxes of linear reconstructions with centred slopes, given the
 * slowest and fastest waves at the left and the right face; `ratio` is dt / dx.
 */
export function hllWeights(
  weights: Float64Array[],
  ratio: number,
  slowest: ArrayLike<number>,
  fastest: ArrayLike<number>,
): void {
  weights[0].fill(0);
  weights[1].fill(0);
  for (let face = 0; face < 2; face++) {
    // flux = (fast v left - slow v right + slow fast (right - left)) / (fast - slow)
    const slow = Math.min(slowest[face], 0);
    const fast = Math.max(fastest[face], 0);
    const scale = (face === 0 ? ratio : -ratio) / (fast - slow);
    for (let k = 0; k < 4; k++) {
      const left = LEFT_OF_FACE[k];
      const right = LEFT_OF_FACE[3 - k];
      weights[0][face + k] += scale * slow * fast * (right - left);
      weights[1][face + k] += scale * (fast * left - slow * right);
    }
  }
}

/** The value just left of a face, from the two cells on each side of it. */
const LEFT_OF_FACE = [-0.25, 1, 0.25, 0];
