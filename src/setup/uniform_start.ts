// Whether a species is near enough to one Maxwellian for the uniform basis, and with what orders.
import type { BasisShape } from "../hermite/shape.ts";
import { evened } from "../scheme/adaptation/follow.ts";
import { LOWEST_SYMMETRIC_ORDER, SWITCHING_SHARE } from "../scheme/adaptation/orders.ts";
import { combine, type Component } from "../scheme/initial/profiles.ts";
import type { Footprint } from "./footprint.ts";
import { omittedShares } from "./representation.ts";
import { roundedTo } from "./rounding.ts";
import type { SpeciesScales } from "./scales.ts";

/** By velocity dimensions: the default order of an axis, by its role. */
const ORDERS_IN_1D = { streaming: [32, 28, 24], turning: [0, 20, 16], passive: [0, 8, 8] };
const ORDERS_ELSE = { streaming: [0, 24, 14], turning: [0, 20, 14], passive: [0, 8, 8] };

/** The series diverges for a Maxwellian twice as hot as the basis. */
const HOTTEST = 1.4;
/** Each Maxwellian of a cell must be this like their sum, however thin: in variance, and in drift. */
const COLDEST = 0.6;
const FASTEST = 1.5;
/** By velocity dimensions: the largest squared swing, in variances. */
const LARGEST_SWING = [0.3, 0.3, 1];

/** Beyond one dimension, a flow is cheaper to hold with orders this much higher than in a symmetric basis. */
const RAISED_FOR_FLOW = [1.15, 1.3, 1.45];

/** The basis with the species' own mean and variance over the box, if that will do. */
export function uniformStart(
  footprint: Footprint,
  scales: SpeciesScales,
  points: Component[][],
  orders?: number[],
): BasisShape | undefined {
  const matched = matchedStart(footprint, scales, orders);
  // So short a symmetric series cannot hold even one Maxwellian. A later switch raises the orders.
  const isTooShort = Math.max(...matched.orders) < LOWEST_SYMMETRIC_ORDER;
  if (orders && isTooShort && matched.variance.every((variance) => variance > 0)) return matched;
  const factors = orders || footprint.spaceDimensions === 1 ? [] : RAISED_FOR_FLOW;
  const raised = factors.map((factor) => ({
    ...matched,
    orders: matched.orders.map((order, axis) => {
      const mixed = [axis, ...footprint.axes[axis].turnsWith];
      const flows = mixed.some((d) => scales.whole.variance[d] > 1.1 * scales.local[d]);
      return flows ? 2 * Math.round(factor * order / 2) : order;
    }),
  }));
  return [matched, ...raised].find((shape) => suitsUniform(shape, footprint, scales, points));
}

export function matchedStart(
  footprint: Footprint,
  { whole }: SpeciesScales,
  orders?: number[],
): BasisShape {
  const { axes, spaceDimensions } = footprint;
  const table = spaceDimensions === 1 ? ORDERS_IN_1D : ORDERS_ELSE;
  const own = axes.map(({ role }) => table[role][axes.length - 1]);
  return {
    symmetric: false,
    orders: orders ??
      axes.map(({ turnsWith }, axis) =>
        Math.max(own[axis], ...turnsWith.map((other) => own[other]))
      ),
    centre: whole.velocity.map((drift, axis) =>
      roundedTo(drift, Math.sqrt(whole.variance[axis]) / 1000)
    ),
    variance: evened(whole.variance),
  };
}

/** `points` holds the species' Maxwellians at each sample. */
function suitsUniform(
  shape: BasisShape,
  { axes }: Footprint,
  { hottest, swing, local }: SpeciesScales,
  points: Component[][],
): boolean {
  const { centre, variance, orders } = shape;
  const isCalm = axes.every(({ gyration, turnsWith, peaks }, axis) => {
    const hot = Math.max(hottest[axis], ...turnsWith.map((other) => hottest[other]));
    const reach = gyration?.isQuick ? gyration.wavenumber ** 2 * variance[axis] : 0;
    const margin = peaks.reduce((most, peak) => Math.max(most, peak.margin), 0);
    return variance[axis] > 0 && hot <= HOTTEST * variance[axis] && reach <= orders[axis] / 16 &&
      Math.max(swing[axis], margin ** 2 / 2) <= LARGEST_SWING[axes.length - 1] * local[axis];
  });
  if (!isCalm || !points.every(isOnePeak)) return false;
  const half = Math.floor(Math.max(...orders) / 2);
  const upperShare = omittedShares(points, { velocity: centre, variance }, half)[half];
  return upperShare < SWITCHING_SHARE[axes.length - 1] / 2;
}

function isOnePeak(parts: Component[]): boolean {
  const present = parts.filter(({ density }) => density !== 0);
  if (present.length < 2) return true;
  const sum = combine(present);
  return present.every(({ density, velocity, variance }) =>
    density > 0 && variance.every((own, axis) =>
      own >= COLDEST * sum.variance[axis] &&
      (velocity[axis] - sum.velocity[axis]) ** 2 <= FASTEST ** 2 * sum.variance[axis]
    )
  );
}
