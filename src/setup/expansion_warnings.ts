// Bases and orders that cannot hold the initial state, or what gyration will make of it.
import { LIMITS } from "../case/limits.ts";
import { advise, expansionKey, orderSetting } from "../case/settings.ts";
import type { Case, ResolvedCase } from "../case/types.ts";
import { axisOf, type AxisShape, finestDeviation } from "../hermite/shape.ts";
import { initialShape } from "../scheme/species_model.ts";
import { type AxisFootprint, type Footprint, footprintOf, type Peak } from "./footprint.ts";
import { omittedShares } from "./representation.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { symmetricStart } from "./symmetric_start.ts";
import { uniformStart } from "./uniform_start.ts";

/** Above this share of the squared norm left out, the initial state is badly represented. */
const LARGEST_OMITTED_SHARE = 0.1;
/** The default orders have a margin: this share of them still gives a small wave to a few percent. */
const ENOUGH = 0.7;
/** From this share of a period of gyration on, a wave across B is on its way back. */
const RETURNING = 0.75;

interface Subject {
  /** As given, for the keys of the advice. */
  given: Case;
  c: ResolvedCase;
  index: number;
  points: Sample["species"];
  footprint: Footprint;
  scales: Scales;
}

/** At most one for each species. */
export function expansionWarnings(
  given: Case,
  c: ResolvedCase,
  samples: Sample[],
  scales: Scales,
): string[] {
  return c.species.flatMap(({ basis, distribution }, index) => {
    // How well a formula is held is measured, in model_warnings.ts.
    if (distribution) return [];
    const points = samples.map((sample) => sample.species[index]);
    const footprint = footprintOf(c, index, samples, scales);
    const subject = { given, c, index, points, footprint, scales };
    const warning = basis === "symmetric"
      ? unresolved(subject)
      : leftOut(subject) ?? keptUniform(subject) ?? dampedGyration(subject);
    return warning ?? [];
  });
}

function leftOut({ given, c, index, points, footprint }: Subject): string | undefined {
  const { name, order, basis } = c.species[index];
  const { centre: velocity, variance } = initialShape(c.species[index]);
  const shares = omittedShares(
    points,
    basis === "local" ? undefined : { velocity, variance },
    order,
  );
  if (shares[order] <= LARGEST_OMITTED_SHARE) return;
  const reason = `order ${order} leaves out ${Math.round(100 * shares[order])}% of the initial ` +
    `state of species "${name}"`;
  const key = expansionKey(given, index, "basis");
  // "auto" would start in the basis that the case has placed.
  if (given.species[index].basis_temperature) return advise(reason, { key, value: '"symmetric"' });
  return advise(
    reason,
    basis === "auto"
      ? orderSetting(given, index, symmetricStart(footprint, {}).shape.orders)
      : { key, value: '"auto"' },
  );
}

function keptUniform({ given, c, index, points, footprint, scales }: Subject): string | undefined {
  const { name, basis, basis_temperature, basis_velocity } = given.species[index];
  const isChosen = basis ?? given.method.basis ?? basis_temperature ?? basis_velocity;
  if (isChosen || !c.output.coefficients) return;
  if (uniformStart(footprint, scales.species[index], points)) return;
  return advise(
    `output.coefficients keeps species "${name}" in a fixed uniform basis, but it is far from ` +
      "one Maxwellian",
    { key: expansionKey(given, index, "basis"), value: '"auto"' },
  );
}

function comesBack({ time }: Case, { gyration }: AxisFootprint): boolean {
  return gyration !== undefined && time.end > RETURNING * gyration.period;
}

const gyrationReason = (name: string): string =>
  `waves across B come back in each gyration, but the order of species "${name}" is too low to ` +
  "hold them, and they will be damped";

/** Half a gyration takes a ripple to about the order (2 k rho)^2, give or take its root. */
function dampedGyration({ given, c, index, footprint }: Subject): string | undefined {
  const { orders, variance } = initialShape(c.species[index]);
  const needed = footprint.axes.map((own, axis) => {
    const reach = comesBack(c, own) ? own.gyration!.wavenumber ** 2 * variance[axis] : 0;
    return 2.5 * (reach + 2 * Math.sqrt(reach));
  });
  if (needed.every((order, axis) => ENOUGH * order <= orders[axis])) return;
  const reason = gyrationReason(c.species[index].name);
  return needed.every((order) => order <= LIMITS.order[orders.length - 1])
    ? advise(reason, orderSetting(given, index, raised(orders, needed)))
    : advise(reason, { key: expansionKey(given, index, "basis"), value: '"symmetric"' });
}

function raised(orders: number[], needed: number[]): number[] {
  const highest = LIMITS.symmetricOrder[orders.length - 1];
  return orders.map((order, axis) =>
    Math.min(highest, Math.max(order, 2 * Math.ceil(needed[axis] / 2)))
  );
}

/** The order from which no Maxwellian is blurred so far that its own waves notice. */
function unblurredOrder(peaks: Peak[], axis: AxisShape): number {
  const finest = finestDeviation(axis);
  return peaks.reduce(
    (most, { deviation, harmlessBlur = Infinity }) =>
      Math.max(most, axis.order * finest / Math.max(harmlessBlur, deviation / ENOUGH)),
    0,
  );
}

function unresolved({ given, c, index, footprint, scales }: Subject): string | undefined {
  const { name, velocity_range: ranges } = c.species[index];
  const shape = initialShape(c.species[index]);
  const { orders } = shape;
  // What the fields see of a cold Maxwellian is mostly its moments, which are exact at any order.
  const axes = footprint.axes.map((axis) => ({
    ...axis,
    peaks: axis.role === "passive"
      ? []
      : axis.peaks.filter(({ deviation }) => deviation > footprint.coldSpeed),
  }));
  const warm = symmetricStart({ ...footprint, axes }, { orders, ranges });
  const needed = footprint.axes.map(({ peaks }, axis) =>
    Math.max(warm.needed[axis], unblurredOrder(peaks, axisOf(shape, axis)) / ENOUGH)
  );
  const wanted = axes.map((own, axis) =>
    Math.max(needed[axis], comesBack(c, own) ? warm.neededToGyrate[axis] : 0)
  );
  const isShort = (list: number[]): boolean =>
    list.some((order, axis) => ENOUGH * order > orders[axis]);
  if (!isShort(wanted)) return;
  const narrowest = scales.drive?.species[index].memory
    ? "the filaments from which an echo would come"
    : "its narrowest Maxwellian";
  const reason = isShort(needed)
    ? `the order of species "${name}" is too low to resolve ${narrowest}`
    : gyrationReason(name);
  const better = raised(orders, wanted);
  if (better.some((order, axis) => order > orders[axis] && order >= ENOUGH * wanted[axis])) {
    return advise(reason, orderSetting(given, index, better));
  }
  return c.species[index].maxwellian.length > 1 && isShort(needed)
    ? `${reason}, as is the highest order; make each of its Maxwellians a species of its own`
    : `${reason}, as is the highest order; see how far that matters with "larmor converge"`;
}
