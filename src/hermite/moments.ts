import { changeBasis, type HermiteBasis, normalisation } from "./basis.ts";
import { type Columns, multiply } from "./columns.ts";
import { Indices } from "./indices.ts";

/** Velocity moments per unit mass. */
export interface FluidMoments {
  density: number;
  velocity: number[];
  /** The integral of (v - u)_d (v - u)_l f. */
  pressure: number[][];
  /** The integral of |v - u|^2 (v - u)_d f / 2. */
  heatFlux: number[];
}

const FACTORIALS = [1, 1, 2, 6];
const THIRD_ORDER = [1, 2, 3].map((dimensions) => new Indices(3, dimensions));

/** `coefficient` gives the entry of a multi-index, and is asked only for orders up to 3. */
export function fluidMoments(
  coefficient: (x: number, y: number, z: number) => number,
  basis: HermiteBasis,
): FluidMoments {
  const low = THIRD_ORDER[basis.centre.length - 1];
  const [x, y, z] = low.exponent;
  const f = new Float64Array(low.count);
  for (let i = 0; i < low.count; i++) f[i] = coefficient(x[i], y[i], z[i]);
  const axes = [0, 1, 2].slice(0, low.dimensions);
  const velocity = axes.map((d) => basis.centre[d] + (f[0] === 0 ? 0 : f[low.ofAxes(d)] / f[0]));
  // In a basis of zero variance, entry a is the moment of (v - centre)^a / a!.
  const central = changeBasis(low, f, basis, { centre: velocity, variance: [0, 0, 0] });
  return {
    density: f[0],
    velocity,
    pressure: axes.map((d) => axes.map((l) => (d === l ? 2 : 1) * central[low.ofAxes(d, l)])),
    heatFlux: axes.map((d) =>
      axes.reduce((sum, l) => sum + (d === l ? 3 : 1) * central[low.ofAxes(d, l, l)], 0)
    ),
  };
}

/** Gives the distribution along one axis at fixed velocities, from the entries n e_axis. */
export class Marginal {
  /** The orthonormal functions at the velocities, for the last centre and variance. */
  readonly #functions: Columns;
  readonly #amounts: Float64Array;
  readonly #values: Float64Array;
  #last?: { centre: number; variance: number; weights: Float64Array };

  constructor(order: number, private readonly velocities: Float64Array) {
    this.#functions = Array.from({ length: order + 1 }, () => new Float64Array(velocities.length));
    this.#amounts = new Float64Array(order + 1);
    this.#values = new Float64Array(velocities.length);
  }

  /** The next call overwrites the result. */
  of(line: Float64Array, centre: number, variance: number): Float64Array {
    if (this.#last?.centre !== centre || this.#last.variance !== variance) {
      this.#tabulate(centre, variance);
      this.#last = { centre, variance, weights: normalisation(line.length - 1, variance) };
    }
    const { weights } = this.#last;
    for (let n = 0; n < line.length; n++) this.#amounts[n] = line[n] * weights[n];
    return multiply(this.#functions, this.#amounts, this.#values);
  }

  #tabulate(centre: number, variance: number): void {
    const functions = this.#functions;
    const x = this.#values;
    for (let i = 0; i < x.length; i++) {
      x[i] = (this.velocities[i] - centre) / Math.sqrt(variance);
      functions[0][i] = Math.exp(-x[i] * x[i] / 2) / Math.sqrt(2 * Math.PI * variance);
    }
    // The points are the inner loop, so that no division waits for the one before it.
    for (let n = 1; n < functions.length; n++) {
      const [next, last, before] = [functions[n], functions[n - 1], functions[Math.max(0, n - 2)]];
      const [lower, root] = [Math.sqrt(n - 1), Math.sqrt(n)];
      for (let i = 0; i < x.length; i++) next[i] = (x[i] * last[i] - lower * before[i]) / root;
    }
  }
}

/** The moments up to the third order, each as the list of its velocities' axes. */
export function momentAxes(dimensions: number): number[][] {
  const { count, exponent } = THIRD_ORDER[dimensions - 1];
  return Array.from(
    { length: count },
    (_, i) => exponent.flatMap((along, axis) => new Array<number>(along[i]).fill(axis)),
  );
}

/** From the moments of v - centre, in the order of `momentAxes`. */
export function centralMoments(centre: number[], raw: number[]): FluidMoments {
  const low = THIRD_ORDER[centre.length - 1];
  return fluidMoments(
    (x, y, z) => raw[low.at(x, y, z)] / (FACTORIALS[x] * FACTORIALS[y] * FACTORIALS[z]),
    { centre, variance: centre.map(() => 0) },
  );
}
