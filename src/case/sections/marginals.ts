// output.velocity_range: the velocities that the marginal distributions span.
import { InputError } from "../../errors.ts";
import type { Keys } from "../keys.ts";
import type { Report } from "../report.ts";
import { list, type Reader } from "../shapes.ts";
import { describe, isTable } from "../values.ts";

/** The lowest and the highest velocity of all marginals, or of each. */
type Ends = number[] | number[][];

/** For all species, or for some by name. */
export type VelocityRange = Ends | Record<string, Ends>;

export interface Marginals {
  marginals: string[];
  velocity_range?: VelocityRange;
}

export function velocityRangeReader({ number }: Keys): Reader<VelocityRange> {
  const two = list(number(), 2, 2, "the lowest and the highest velocity, such as [-8, 8]");
  const pair = (given: unknown): number[] => {
    const [low, high] = two(given);
    if (low < high) return [low, high];
    throw new InputError(`must go from a lower velocity to a higher, not from ${low} to ${high}`);
  };
  const ends = (given: unknown): Ends =>
    Array.isArray(given) && Array.isArray(given[0])
      ? list(pair, 1, 3, "one range for each marginal")(given)
      : pair(given);
  return (given) =>
    isTable(given)
      ? Object.fromEntries(Object.entries(given).map(([name, value]) => [name, ends(value)]))
      : ends(given);
}

/** The ends of a species' marginal number `index`, if they are given. */
export function marginalRange(
  { velocity_range: given }: Marginals,
  species: string,
  index: number,
): number[] | undefined {
  const own = !given || Array.isArray(given) ? given : new Map(Object.entries(given)).get(species);
  return (Array.isArray(own?.[0]) ? own[index] : own) as number[] | undefined;
}

export function checkVelocityRange(
  { marginals: { length: count }, velocity_range: given }: Marginals,
  species: { name: string }[],
  report: Report,
): void {
  if (given === undefined) return;
  const refuse = (message: string): void => report(["velocity_range"], message);
  if (count === 0) return refuse('needs a marginal; add output.marginals = ["v_x"], or remove it');
  for (const name of Array.isArray(given) ? [] : Object.keys(given)) {
    if (species.some((one) => one.name === name)) continue;
    const names = species.map((one) => describe(one.name)).join(", ");
    refuse(`names ${describe(name)}, which is no species; the case has ${names}`);
  }
  for (const ends of Array.isArray(given) ? [given] : Object.values(given)) {
    if (!Array.isArray(ends[0]) || ends.length === count) continue;
    refuse(`has ${ends.length} ranges, but output.marginals has ${count}; give one for each`);
  }
}
