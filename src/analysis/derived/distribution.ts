// The distribution of one cell in a plane of two velocities, from its Hermite coefficients.

import { InputError } from "../../errors.ts";
import { integrals, symmetricSeries } from "../../hermite/functions.ts";
import type { Store } from "../../store/types.ts";
import { spaceAxes, velocityAxes } from "../box.ts";

/** The functions of one velocity axis. */
interface AxisBasis {
  centre: number;
  /** The thermal speed that scales them. */
  scale: number;
}

export interface CellExpansion {
  coefficients: Float64Array;
  /** For each coefficient, its order along each axis. */
  orders: Float64Array[];
  axes: AxisBasis[];
  symmetric: boolean;
}

/** The array that holds a species' coefficients in a frame. That of the other basis is NaN there. */
export async function findCoefficients(
  store: Store,
  time: number,
  species: string,
): Promise<{ array: string; dimension: string; orders: Float64Array[]; symmetric: boolean }> {
  const corner = Object.fromEntries(spaceAxes(store).map((axis) => [axis, 0]));
  for (const array of ["hermite", "symmetric_hermite"].filter((name) => name in store.arrays)) {
    const dimension = store.arrays[array].dimensions.at(-1)!;
    const { data: [first] } = await store.read(array, { ...corner, time, species, [dimension]: 0 });
    if (Number.isNaN(first)) continue;
    const { data, shape: [count, axes] } = await store.read(`${array}_index`);
    const orders = Array.from({ length: count }, (_, i) => data.subarray(i * axes, (i + 1) * axes));
    return { array, dimension, orders, symmetric: array !== "hermite" };
  }
  throw new InputError(
    `${store.location} holds no Hermite coefficients; run with --set output.coefficients=true`,
  );
}

export async function readExpansion(
  store: Store,
  time: number,
  species: string,
  cell: Record<string, number>,
): Promise<CellExpansion> {
  const { array, orders, symmetric } = await findCoefficients(store, time, species);
  const read = async (name: string): Promise<Float64Array> =>
    (await store.read(name, { ...cell, time, species })).data;
  const { mass } = store.attributes.case.species[store.species.indexOf(species)];
  const axes = await Promise.all(
    velocityAxes(store).map(async (axis) => ({
      centre: (await read(`basis_velocity_${axis}`))[0],
      scale: Math.sqrt((await read(`basis_temperature_${axis}`))[0] / mass),
    })),
  );
  const all = await read(array);
  // The array has room for the highest orders of any species at any time.
  const isHeld = (_: unknown, i: number): boolean => i === 0 || Math.abs(all[i]) > 0;
  return { coefficients: all.filter(isHeld), orders: orders.filter(isHeld), axes, symmetric };
}

/** He_n(xi) / sqrt(n!) times a Maxwellian, for n up to `highest`. */
function functionsAt({ centre, scale }: AxisBasis, velocity: number, highest: number): number[] {
  const xi = (velocity - centre) / scale;
  const values = [Math.exp(-xi * xi / 2) / Math.sqrt(2 * Math.PI) / scale];
  for (let n = 1; n <= highest; n++) {
    values.push((xi * values[n - 1] - Math.sqrt(n - 1) * (values[n - 2] ?? 0)) / Math.sqrt(n));
  }
  return values;
}

function symmetricAt({ centre, scale }: AxisBasis, velocity: number, order: number): number[] {
  const series = symmetricSeries({ order, centre, variance: scale * scale }, velocity);
  return Array.from(series, (value) => value / scale);
}

/** The distribution at these velocities of two axes, the first fastest, integrated over a third. */
export function distributionInPlane(
  { coefficients, orders, axes, symmetric }: CellExpansion,
  plane: [number, number],
  velocities: [Float64Array, Float64Array],
): Float64Array {
  const highest = plane.map((axis) =>
    orders.reduce((most, order) => Math.max(most, order[axis]), 0)
  );
  const across = axes.findIndex((_, axis) => !plane.includes(axis));
  const matrix = Array.from({ length: highest[1] + 1 }, () => new Float64Array(highest[0] + 1));
  const weights = symmetric
    ? integrals(orders.reduce((most, order) => Math.max(most, order[across] ?? 0), 0))
    : [1];
  orders.forEach((order, i) => {
    const weight = across < 0 ? 1 : weights[order[across]] ?? 0;
    matrix[order[plane[1]]][order[plane[0]]] += weight * coefficients[i];
  });
  const [columns, rows] = plane.map((axis, i) =>
    Array.from(
      velocities[i],
      (velocity) => (symmetric ? symmetricAt : functionsAt)(axes[axis], velocity, highest[i]),
    )
  );
  const dot = (a: number[], b: ArrayLike<number>): number =>
    a.reduce((sum, value, n) => sum + value * b[n], 0);
  const halfway = columns.map((column) => matrix.map((line) => dot(column, line)));
  return Float64Array.from(rows.flatMap((row) => halfway.map((sums) => dot(row, sums))));
}
