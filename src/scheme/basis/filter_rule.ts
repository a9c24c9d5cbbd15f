// The default filter. Phase mixing carries a wave of wavenumber k up the orders at the speed
// 2 k s sqrt(n), and the filter must absorb it before it comes back from the top.
import type { Filter } from "../../case/types.ts";
import type { BasisShape } from "../../hermite/shape.ts";

/** Each takes about five e-folds off a wave on its way up, and as many on its way back. */
const ASYMMETRIC = { strength: 63, power: 6, cutoff: 0 };
const SYMMETRIC = { strength: 72, power: 3, cutoff: 0.5 };

/** The filter for a unit wavenumber along `axes`. */
export function unitFilter(
  { symmetric, orders, variance }: BasisShape,
  axes: number[],
): Required<Filter> {
  const { strength, power, cutoff } = symmetric ? SYMMETRIC : ASYMMETRIC;
  const rates = axes.map((axis) => {
    // A short series has no room for a strong filter above the orders that matter.
    const share = !symmetric && orders[axis] < 20 ? 2 / 3 : 1;
    return share * strength * Math.sqrt(variance[axis] / orders[axis]);
  });
  return { rate: Math.max(0, ...rates), power, cutoff };
}

/** The filter that absorbs in the basis `to` what `filter` absorbs in the basis `from`. */
export function carryFilter(
  filter: Filter,
  from: BasisShape,
  to: BasisShape,
  axes: number[],
): Filter {
  const [before, after] = [unitFilter(from, axes), unitFilter(to, axes)];
  const rate = before.rate > 0 ? filter.rate * (after.rate / before.rate) : filter.rate;
  return from.symmetric === to.symmetric ? { ...filter, rate } : { ...after, rate };
}
