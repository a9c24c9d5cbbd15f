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

const THIRD_ORDER = [1, 2, 3].map((dimensions) => new Indices(3, dimensions));

/** `coefficient` gives the entry of a multi-index, and is asked only for orders up to 3. */
export function fluidMoments(
  coefficient: (x: number, y: number, z: number) => number,
  basis: HermiteBasis,
): FluidMoments {
  const low = THIRD_ORDER[basis.centre.length - 1];
  const [x, y, z] = low.exponent;
  const f = new Float64Array(low.count).map((_, i) => coefficient(x[i], y[i], z[i]));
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
  return velocities.map((velocity) => {
    const x = (velocity - centre) / Math.sqrt(variance);
    let previous = 0;
    let current = Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI * variance);
    let sum = line[0] * current;
    for (let n = 1; n < line.length; n++) {
      const next = (x * current - roots[n - 1] * previous) / roots[n];
      previous = current;
      current = next;
      sum += line[n] * weights[n] * current;
    }
    return sum;
  });
}

/** `raw` gives the integral of f times (v - centre) along each of up to three axes, in rising order. */
export function centralMoments(centre: number[], raw: (axes: number[]) => number): FluidMoments {
  const factorial = [1, 1, 2, 6];
  return fluidMoments(
    (...exponents) =>
      raw(exponents.flatMap((count, axis) => new Array<number>(count).fill(axis))) /
      exponents.reduce((product, count) => product * factorial[count], 1),
    { centre, variance: centre.map(() => 0) },
  );
}
