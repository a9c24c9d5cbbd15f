// Dougherty's operator in the symmetric basis. Along an axis, with x the functions' argument, it is
// G = d/dx (x - drift) + variance d^2/dx^2, which couples each order to the two on either side.
import type { Indices } from "./indices.ts";

/** exp(h G) is close to the sum over k >= 1 of weights[k - 1] (1 - pole h G)^-k. */
export interface RationalRule {
  pole: number;
  weights: number[];
}

/** One cell's diffusion, in `substeps` steps of `step` collision times; none leaves it as it is. */
export interface Diffusion {
  drift: Float64Array;
  variance: Float64Array;
  rule: RationalRule;
  step: number;
  substeps: number;
}

export const MOST_SOLVES = 8;

/**
 * With S = (1 - pole x)^-1, exp(x) is the sum of L_j(1 / pole) S (1 - S)^j, where L are Laguerre's
 * polynomials. For the poles below, the first omitted one vanishes, so `solves` terms have that
 * order; and they amplify nothing in the left half plane, and vanish at infinity.
 */
function rationalRule(solves: number, pole: number): RationalRule {
  const weights = new Array<number>(solves).fill(0);
  for (let j = 0, before = 0, laguerre = 1; j < solves; j++) {
    for (let k = 0, binomial = 1; k <= j; binomial *= (k - j) / (k + 1), k++) {
      weights[k] += laguerre * binomial;
    }
    [before, laguerre] = [laguerre, ((2 * j + 1 - 1 / pole) * laguerre - j * before) / (j + 1)];
  }
  return { pole, weights };
}

/** Up to its longest step, each follows the orders up to 5 of a cell's own expansion within 1e-6. */
const RULES = [
  { longest: 0.004, rule: rationalRule(3, 0.435866521508459) },
  { longest: 0.04, rule: rationalRule(5, 0.2780538411364525) },
  { longest: 0.15, rule: rationalRule(8, 0.2343731596055834) },
];

/** Longer steps do no harm beyond this many: what one gets wrong, each of the others damps tenfold. */
const MOST_SUBSTEPS = { near: 4, far: 7 };

/** A cell is far from its Maxwellian if it departs by this share of the norm. */
const FAR = 3e-3;

/** After this many collision times, about 1e-8 of a departure from a Maxwellian is left. */
export const FULL_RELAXATION = 9;

export function emptyDiffusion(): Diffusion {
  const [drift, variance] = [new Float64Array(3), new Float64Array(3)];
  return { drift, variance, rule: RULES[0].rule, step: 0, substeps: 0 };
}

/**
 * Sets the steps for `exponent` collision times. `pace` is how much faster the cell changes than
 * under collisions with itself. `departure` is its distance from its Maxwellian, over that one's
 * norm; a large one may hold beams as thin as the basis allows, which spread `stiffness` times faster.
 */
export function planDiffusion(
  diffusion: Diffusion,
  exponent: number,
  pace = 1,
  departure = 0,
  stiffness = 1,
): void {
  const isFar = departure > FAR;
  const size = exponent * pace * (isFar ? (2 + stiffness / 16) * Math.min(1, departure) ** 0.2 : 1);
  let choice = 0;
  while (choice < RULES.length - 1 && size > RULES[choice].longest) choice++;
  diffusion.rule = RULES[choice].rule;
  diffusion.substeps = Math.min(
    isFar ? MOST_SUBSTEPS.far : MOST_SUBSTEPS.near,
    Math.ceil(size / RULES[choice].longest),
  );
  diffusion.step = exponent > 0 ? exponent / diffusion.substeps : 0;
}

/** Row n of G: the factors of the orders n - 2 to n + 2. */
export function generatorRow(n: number, drift: number, variance: number): number[] {
  return [
    (variance / 4 - 1 / 2) * Math.sqrt(n * Math.max(0, n - 1)),
    drift / 2 * Math.sqrt(n),
    1 / 2 - variance * (2 * n + 1) / 4,
    -drift / 2 * Math.sqrt(n + 1),
    (variance / 4 + 1 / 2) * Math.sqrt((n + 1) * (n + 2)),
  ];
}

/** The entries of each line along an axis, by rising order. */
export function linesAlong({ exponent, above }: Indices, axis: number): number[][] {
  const firsts = [...exponent[axis].keys()].filter((i) => exponent[axis][i] === 0);
  return firsts.map((first) => {
    const line = [];
    for (let i = first; i >= 0; i = above[axis][i]) line.push(i);
    return line;
  });
}

/** The axes commute, so each takes all its steps in turn. */
export function diffuse(indices: Indices, f: Float64Array, diffusion: Diffusion): Float64Array {
  const { drift, variance, rule: { pole, weights }, step, substeps } = diffusion;
  const result = f.slice();
  indices.orders.forEach((order, axis) => {
    const solve = bandedSolver(
      Array.from({ length: order + 1 }, (_, n) =>
        generatorRow(n, drift[axis], variance[axis])
          .map((value, k) => Number(k === 2) - pole * step * value)),
    );
    for (const line of linesAlong(indices, axis)) {
      for (let substep = 0; substep < substeps; substep++) {
        const y = line.map((i) => result[i]);
        for (const i of line) result[i] = 0;
        for (const weight of weights) {
          solve(y);
          line.forEach((i, n) => result[i] += weight * y[n]);
        }
      }
    }
  });
  return result;
}

/**
 * Eliminates in place, and gives the solver of any leading part. The matrix needs no pivoting: G is
 * 1/2, plus a skew part, plus a negative one, and pole h is below 2.
 */
function bandedSolver(rows: number[][]): (y: number[]) => void {
  rows.forEach((pivotRow, n) => {
    for (let below = 1; below <= 2 && n + below < rows.length; below++) {
      const row = rows[n + below];
      const factor = row[2 - below] /= pivotRow[2];
      row[3 - below] -= factor * pivotRow[3];
      row[4 - below] -= factor * pivotRow[4];
    }
  });
  return (y) => {
    for (let n = 1; n < y.length; n++) y[n] -= rows[n][1] * y[n - 1] + rows[n][0] * (y[n - 2] ?? 0);
    for (let n = y.length - 1; n >= 0; n--) {
      y[n] = (y[n] - rows[n][3] * (y[n + 1] ?? 0) - rows[n][4] * (y[n + 2] ?? 0)) / rows[n][2];
    }
  };
}
