// The range and the orders with which a symmetric basis starts. docs/settings.md has the reasons.
import type { BasisShape } from "../hermite/shape.ts";
import { finestDeviation, varianceForRange } from "../hermite/shape.ts";
import { rangeOfMaxwellian } from "../scheme/adaptation/follow.ts";
import { affordable, LOWEST_SYMMETRIC_ORDER } from "../scheme/adaptation/orders.ts";
import { DEVIATIONS_IN_RANGE } from "../scheme/species_model.ts";
import type { Footprint, Peak } from "./footprint.ts";
import { rounded, roundedTo } from "./rounding.ts";

/** By velocity dimensions: the lowest default order of an axis that streams, and of one that turns. */
const LOWEST_IN_1D = { streaming: [128, 64, 36], turning: [0, 36, 24] };
const LOWEST_ELSE = { streaming: [0, 48, 24], turning: [0, 36, 24] };

/** The plasma fills this share of the range; the filter starts just beyond. */
const FILLED = 0.7;
/** By velocity dimensions: a Maxwellian's spectrum is kept below the filter up to this many 1 / sigma. */
const SPECTRUM = [5.5, 5, 4.5];
/** A cold beam at the edge of the plasma needs the lowest order in a range of twice its distance. */
const STRETCHES = [1, 1.1, 1.2, 1.3, 1.45];

/** What the case has fixed. */
export interface Given {
  orders?: number[];
  ranges?: number[][];
}

export interface SymmetricStart {
  shape: BasisShape;
  /** For each axis, the order that would resolve every Maxwellian, and their gyration too. */
  needed: number[];
  neededToGyrate: number[];
}

export function symmetricStart(footprint: Footprint, given: Given): SymmetricStart {
  const { axes, spaceDimensions } = footprint;
  const table = spaceDimensions === 1 ? LOWEST_IN_1D : LOWEST_ELSE;
  const lowest = axes.map(({ role }) =>
    role === "passive" ? LOWEST_SYMMETRIC_ORDER : table[role][axes.length - 1]
  );
  const spans = axes.map(({ peaks }, axis) => {
    const [low, high] = given.ranges?.[axis] ?? spanOf(peaks, given.orders?.[axis] ?? lowest[axis]);
    return { centre: (low + high) / 2, range: (high - low) / 2 };
  });
  // Levels add up over the axes, so a beam that is off centre along one has less room along the others.
  const offsets = axes.map(({ peaks }, axis) =>
    peaks.reduce(
      (most, { velocity }) => Math.max(most, Math.abs(velocity - spans[axis].centre)),
      0,
    ) /
    spans[axis].range
  );
  const choices = axes.map(({ peaks, gyration, turnsWith }, axis) => {
    const taken = offsets.reduce(
      (sum, offset, other) => other === axis || turnsWith.includes(other) ? sum : sum + offset ** 2,
      0,
    );
    const { centre, range: narrowest } = spans[axis];
    const trials = (given.ranges ? [1] : STRETCHES).map((stretch) => {
      const range = stretch * narrowest;
      const orderFor = (shift: number): number =>
        resolvingOrder(
          peaks,
          centre,
          range,
          Math.min(0.25, taken),
          SPECTRUM[axes.length - 1],
          shift,
        );
      return { range, needed: orderFor(0), neededToGyrate: orderFor(gyration?.wavenumber ?? 0) };
    });
    const cost = ({ needed }: typeof trials[0]): number =>
      Math.max(needed, given.orders?.[axis] ?? lowest[axis]);
    return trials.reduce((best, trial) => cost(trial) < 0.98 * cost(best) ? trial : best);
  });
  const orders = given.orders ?? chooseOrders(footprint, choices, lowest);
  const ranges = choices.map(({ range }) => given.ranges ? range : rounded(range));
  return {
    shape: {
      symmetric: true,
      orders,
      centre: spans.map(({ centre }, axis) =>
        given.ranges ? centre : roundedTo(centre, ranges[axis] / 1000)
      ),
      variance: ranges.map((range, axis) => varianceForRange(orders[axis], range)),
    },
    needed: choices.map(({ needed }) => needed),
    neededToGyrate: choices.map(({ neededToGyrate }) => neededToGyrate),
  };
}

/** The range in which the peaks, with five deviations to each side, fill their share. */
function spanOf(peaks: Peak[], order: number): [number, number] {
  const deviations = FILLED * rangeOfMaxwellian(Math.max(order, LOWEST_SYMMETRIC_ORDER));
  let [low, high] = [Infinity, -Infinity];
  for (const { velocity, deviation, margin } of peaks) {
    low = Math.min(low, velocity - deviations * deviation - margin);
    high = Math.max(high, velocity + deviations * deviation + margin);
  }
  const [centre, range] = [(low + high) / 2, (high - low) / 2 / FILLED];
  return [centre - range, centre + range];
}

/**
 * In the plane of velocity and wavenumber, level l is an ellipse with the semi-axes range sqrt(l)
 * and 2 order sqrt(l) / range, and a Maxwellian is another. This order puts each of the latter,
 * shifted by `shift` in wavenumber, inside level 1/2, less what other axes have `taken`.
 */
function resolvingOrder(
  peaks: Peak[],
  centre: number,
  range: number,
  taken: number,
  spectrum: number,
  shift: number,
): number {
  let order = 0;
  for (const { velocity, deviation } of peaks) {
    for (let angle = Math.PI / 2; angle > 0.5; angle -= Math.PI / 8) {
      const reach = Math.abs(velocity - centre) +
        0.6 * DEVIATIONS_IN_RANGE * deviation * Math.cos(angle);
      const room = Math.max(0.02, 0.5 - taken - (reach / range) ** 2);
      const wavenumber = shift + spectrum * Math.sin(angle) / deviation;
      order = Math.max(order, wavenumber * range / (2 * Math.sqrt(room)));
    }
  }
  return order;
}

function chooseOrders(
  { axes, spaceDimensions, coldSpeed }: Footprint,
  choices: { range: number; needed: number; neededToGyrate: number }[],
  lowest: number[],
): number[] {
  const wish = (orders: number[]): number[] =>
    orders.map((order, axis) =>
      Math.max(
        order,
        lowest[axis],
        ...axes[axis].turnsWith.flatMap((other) => [orders[other], lowest[other]]),
      )
    );
  const floors = wish(lowest);
  const within = (orders: number[]): number[] => affordable(wish(orders), floors, spaceDimensions);
  // What no affordable order comes near is not worth paying for: a cold peak keeps its moments anyway.
  const resolved = choices.map(({ range, needed }, axis) => {
    const most = within(lowest.with(axis, needed))[axis];
    if (needed <= 4 * most) return needed;
    const order = floors[axis];
    const finest = finestDeviation({ order, variance: varianceForRange(order, range) });
    return finest < coldSpeed ? order : Math.min(most, 2 * order);
  });
  const gyrating = choices.map(({ needed, neededToGyrate }, axis) =>
    neededToGyrate > needed && axes[axis].gyration?.isQuick ? neededToGyrate : resolved[axis]
  );
  const isHeld = within(gyrating).every((order, axis) => 2 * order > gyrating[axis]);
  return within(isHeld ? gyrating : resolved);
}
