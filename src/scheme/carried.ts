/** The running values of a simulation, by name. A checkpoint stores them as they are. */
export type Carried = Record<string, number>;

/**
 * Adds to a running total, and gives it. What the addition rounds away is kept for the next one:
 * steady gains round alike in every step, and would otherwise add up to an error in the budget.
 */
export function accumulate(carried: Carried, key: string, amount: number): number {
  const [before, rounding] = [carried[key] ?? 0, `${key}_rounding`];
  const added = amount + (carried[rounding] ?? 0);
  carried[key] = before + added;
  carried[rounding] = added - (carried[key] - before);
  return carried[key];
}
