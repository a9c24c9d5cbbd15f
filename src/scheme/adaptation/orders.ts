// The orders that a basis may choose for itself.
import { LIMITS } from "../../case/limits.ts";
import { coefficientCount } from "../../hermite/indices.ts";

/**
 * By velocity dimensions: the share of the squared norm in the upper half of the orders at which a
 * uniform basis gives way. The more dimensions, the more the symmetric basis costs.
 */
export const SWITCHING_SHARE = [1e-3, 3e-3, 1e-2];

/** By velocity dimensions: what the orders are multiplied by then. */
const SWITCHING_FACTOR = [4, 2.5, 1.75];

/** Below this, the tapered moments of the symmetric basis would cut into a Maxwellian. */
export const LOWEST_SYMMETRIC_ORDER = 16;

/** By space dimensions: the most coefficients in a cell that are chosen unasked. */
const MOST_COEFFICIENTS = [24_000, 8000, 4000];

/** Shrinks the orders that exceed `lowest` alike, until they are within the limits. */
export function affordable(orders: number[], lowest: number[], spaceDimensions: number): number[] {
  const highest = LIMITS.symmetricOrder[orders.length - 1];
  for (let share = 1;; share *= 0.97) {
    const trial = orders.map((order, axis) =>
      Math.min(highest, 2 * Math.ceil(Math.max(lowest[axis], share * Math.min(order, highest)) / 2))
    );
    const isLowest = orders.every((order, axis) =>
      share * Math.min(order, highest) <= lowest[axis]
    );
    if (isLowest || coefficientCount(trial) <= MOST_COEFFICIENTS[spaceDimensions - 1]) return trial;
  }
}

/** In 1V a higher order is cheap, and a switch may take up to this many times its usual one. */
const MOST_IN_1V = 4;

/**
 * The orders of the symmetric basis that a uniform one gives way to; in 1V they rise towards
 * `wanted`. All follow the first orders, so that raising those tells after the switch too.
 */
export function switchedOrders(orders: number[], spaceDimensions: number, wanted = 0): number[] {
  const usual = orders.map((order) => SWITCHING_FACTOR[orders.length - 1] * order);
  return affordable(
    orders.length > 1 ? usual : [Math.max(usual[0], Math.min(wanted, MOST_IN_1V * usual[0]))],
    orders.map((order) => Math.max(LOWEST_SYMMETRIC_ORDER, 1.25 * order)),
    spaceDimensions,
  );
}
