/** One statement about the solver, with what was measured. */
export interface Claim {
  claim: string;
  tolerance: string;
  measured: string;
  holds: boolean;
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;
const figure = (value: number): string => `${Number(value.toPrecision(5))}`;

export function atMost(claim: string, value: number, limit: number): Claim {
  const [tolerance, measured] = [limit.toExponential(0), value.toExponential(1)];
  return { claim, tolerance: `≤ ${tolerance}`, measured, holds: value <= limit };
}

export function atLeast(claim: string, value: number, limit: number): Claim {
  return { claim, tolerance: `≥ ${limit}`, measured: value.toPrecision(3), holds: value >= limit };
}

export function shareAtMost(claim: string, share: number, limit: number): Claim {
  return {
    claim,
    tolerance: `≤ ${percent(limit)}`,
    measured: percent(share),
    holds: share <= limit,
  };
}

export function within(claim: string, value: number, expected: number, margin: number): Claim {
  return {
    claim,
    tolerance: `${figure(expected)} ± ${margin}`,
    measured: figure(value),
    holds: Math.abs(value - expected) <= margin,
  };
}

export function withinShare(claim: string, value: number, expected: number, limit: number): Claim {
  const share = Math.abs(value / expected - 1);
  return {
    claim,
    tolerance: `${figure(expected)} ± ${percent(limit)}`,
    measured: `${figure(value)} (${percent(share)})`,
    holds: share <= limit,
  };
}

/** `errors` come from a resolution and from twice that resolution. */
export function convergesAt(claim: string, errors: number[], order: number): Claim {
  const observed = Number(Math.log2(errors[0] / errors[1]).toFixed(2));
  return within(`${claim}: order`, observed, order, 0.25);
}

export function largest(values: Iterable<number>): number {
  let most = -Infinity;
  for (const value of values) most = Math.max(most, value);
  return most;
}

export function largestGap(values: ArrayLike<number>, expected: ArrayLike<number>): number {
  return largest(Array.from(expected, (value, i) => Math.abs(values[i] - value)));
}
