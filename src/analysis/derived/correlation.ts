import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { AXES, type AxisName, cellVolume } from "../box.ts";
import { derivative } from "./calculus.ts";
import { Frame } from "./frame.ts";

/** The velocity axes whose marginal distribution the frames hold. */
export function savedMarginals(store: Store): string[] {
  return AXES.filter((axis) => `marginal_${axis}` in store.arrays).map((axis) => `v_${axis}`);
}

export function needMarginals(store: Store): string[] {
  const saved = savedMarginals(store);
  if (saved.length > 0) return saved;
  throw new InputError(
    `${store.location} holds no distribution; run with --set 'output.marginals=["v_x"]'`,
  );
}

/**
 * The field-particle correlation -r q (v^2 / 2) E dg/dv along one axis, integrated over the box, at
 * the velocities of the marginal g. Its integral over v is that axis' share of J.E.
 */
export async function correlation(
  store: Store,
  axis: AxisName,
  index: number,
  species: string,
): Promise<Float64Array> {
  const frame = new Frame(store, index, species);
  const [{ data: velocities }, marginal, field] = await Promise.all([
    store.read(`velocity_grid_${axis}`, { species }),
    frame.read(`marginal_${axis}`),
    frame.acting("E"),
  ]);
  const points = velocities.length;
  const along = field[AXES.indexOf(axis)];
  const weighted = new Float64Array(points);
  marginal.forEach((value, i) => weighted[i % points] += value * along[Math.floor(i / points)]);
  const length = points * (velocities[1] - velocities[0]);
  const slope = derivative(weighted, [{ cells: points, length, start: 0, periodic: false }], 0);
  const factor = -store.attributes.case.fields.frequency_ratio * frame.particle.charge *
    cellVolume(store) / 2;
  return slope.map((value, i) => factor * velocities[i] ** 2 * value);
}
