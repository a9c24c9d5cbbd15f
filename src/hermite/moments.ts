import { changeBasis, type HermiteBasis, normalisation } from "./basis.ts";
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

/** The distribution along one axis at `velocities`, from the entries n e_axis of its expansion. */
export function marginal(
  line: Float64Array,
  centre: number,
  variance: number,
  velocities: Float64Array,
): Float64Array {
  const weights = normalisation(line.length - 1, variance);
  const roots = line.map((_, n) => Math.sqrt(n));
  const points = velocities.length;
  const x = velocities.map((velocity) => (velocity - centre) / Math.sqrt(variance));
  const previous = new Float64Array(points);
  const current = x.map((x) => Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI * variance));
  const sums = current.map((value) => line[0] * value);
  // The points are the inner loop, so that no division waits for the one before it.
  for (let n = 1; n < line.length; n++) {
    for (let i = 0; i < points; i++) {
      const next = (x[i] * current[i] - roots[n - 1] * previous[i]) / roots[n];
      previous[i] = current[i];
      current[i] = next;
      sums[i] += line[n] * weights[n] * next;
    }
  }
  return sums;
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
