// Quantities of one species, from its moments and the fields.

import type { Store } from "../../store/types.ts";
import { boxSides } from "../box.ts";
import { addUp, derivative } from "./calculus.ts";
import type { Derived, Frame } from "./frame.ts";
import { wherePresent } from "./presence.ts";

const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value * b[i]);
const scaled = (a: Float64Array, factor: number): Float64Array => a.map((value) => factor * value);
const trace = (tensor: Float64Array[][]): Float64Array => addUp(tensor.map((row, d) => row[d]));

async function pressure(frame: Frame): Promise<Float64Array> {
  const tensor = await frame.pressureTensor();
  return scaled(trace(tensor), 1 / tensor.length);
}

/**
 * A function of the pressure along B, the trace and the sum of the squared entries of the tensor,
 * each over the density. With two velocities B stands across both. Where B is zero it is NaN.
 */
async function aboutField(
  frame: Frame,
  value: (parallel: number, trace: number, squares: number) => number,
): Promise<Float64Array> {
  const [tensor, field, density] = await Promise.all(
    [frame.pressureTensor(), frame.acting("B"), frame.read("density")],
  );
  const values = density.map((n, i) => {
    let [parallel, trace, squares] = [0, 0, 0];
    tensor.forEach((row, d) =>
      row.forEach((entry, l) => {
        parallel += field[d][i] * field[l][i] * entry[i] / n;
        trace += d === l ? entry[i] / n : 0;
        squares += (entry[i] / n) ** 2;
      })
    );
    const strength = field.reduce((sum, component) => sum + component[i] ** 2, 0);
    return value(parallel / strength, trace, squares);
  });
  return wherePresent(frame, values);
}

/** The square root of Swisdak's Q: 0 for a gyrotropic tensor, and at most 1. */
function agyrotropy(parallel: number, trace: number, squares: number): number {
  const secondInvariant = (trace ** 2 - squares) / 2;
  const q = 1 - 4 * secondInvariant / ((trace - parallel) * (trace + 3 * parallel));
  return Math.sqrt(Math.max(q, 0));
}

/** The power that E gives to a unit volume of the species. */
async function workRate(frame: Frame): Promise<Float64Array> {
  const [current, field] = await Promise.all([frame.vector("current"), frame.acting("E")]);
  const ratio = frame.store.attributes.case.fields.frequency_ratio;
  return scaled(addUp(current.map((component, d) => times(component, field[d]))), ratio);
}

/** -P : grad u, which turns flow into heat, and its isotropic part -p div u. */
async function strain(frame: Frame): Promise<{ whole: Float64Array; dilatation: Float64Array }> {
  const sides = boxSides(frame.store);
  const tensor = await frame.pressureTensor();
  const velocity = await Promise.all(
    (await frame.vector("velocity")).map((component) => wherePresent(frame, component)),
  );
  const gradient = sides.map((_, d) => velocity.map((u) => derivative(u, sides, d)));
  const whole = addUp(gradient.flatMap((row, d) => row.map((g, l) => times(g, tensor[d][l]))));
  const dilatation = scaled(times(trace(gradient), trace(tensor)), -1 / tensor.length);
  return {
    whole: await wherePresent(frame, scaled(whole, -1)),
    dilatation: await wherePresent(frame, dilatation),
  };
}

async function flowEnergy(frame: Frame): Promise<Float64Array> {
  const [velocity, density] = await Promise.all([frame.vector("velocity"), frame.read("density")]);
  const squares = addUp(velocity.map((u) => times(u, u)));
  return wherePresent(frame, scaled(times(density, squares), frame.particle.mass / 2));
}

const velocities = (least: number) => (store: Store): string | false =>
  store.attributes.case.domain.velocity_dimensions < least &&
  `domain.velocity_dimensions of at least ${least}`;

const ofCell = { perSpecies: true, pointwise: true };
const ofBox = { perSpecies: true, pointwise: false };

export const SPECIES_QUANTITIES: Record<string, Derived> = {
  pressure: { ...ofCell, compute: pressure },
  temperature_parallel: {
    ...ofBox,
    needs: velocities(3),
    compute: (frame) => aboutField(frame, (parallel) => parallel),
  },
  temperature_perpendicular: {
    ...ofBox,
    needs: velocities(2),
    compute: (frame) => aboutField(frame, (parallel, trace) => (trace - parallel) / 2),
  },
  agyrotropy: { ...ofBox, needs: velocities(3), compute: (frame) => aboutField(frame, agyrotropy) },
  flow_energy: { ...ofBox, compute: flowEnergy },
  thermal_energy: {
    ...ofCell,
    compute: async (frame) => scaled(trace(await frame.pressureTensor()), 1 / 2),
  },
  J_dot_E: { ...ofBox, compute: workRate },
  pressure_strain: { ...ofBox, compute: async (frame) => (await strain(frame)).whole },
  pressure_dilatation: { ...ofBox, compute: async (frame) => (await strain(frame)).dilatation },
  pi_d: {
    ...ofBox,
    compute: async (frame) => {
      const { whole, dilatation } = await strain(frame);
      return whole.map((value, i) => value - dilatation[i]);
    },
  },
};
