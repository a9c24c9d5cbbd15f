// The lengths and the beta of each species, for a user to hold against the grid.
import type { ResolvedCase } from "../case/types.ts";
import { combine } from "../scheme/initial/profiles.ts";
import { initialShape } from "../scheme/species_model.ts";
import { distributionOf, type Representation } from "./distribution.ts";
import type { Sample } from "./sample.ts";
import { mean } from "./statistics.ts";

/** From the means over the species' particles. What does not apply to it is left out. */
export interface SpeciesLengths {
  debye_length?: number;
  gyroradius?: number;
  inertial_length?: number;
  beta?: number;
  /** Of a [species.distribution]. */
  representation?: Representation;
}

export function speciesLengths(c: ResolvedCase, samples: Sample[]): SpeciesLengths[] {
  const { model, frequency_ratio: ratio } = c.fields;
  const squaredField = mean(
    samples,
    ({ B, appliedB }) =>
      B.reduce((sum, own, axis) => sum + (ratio * (own + appliedB[axis])) ** 2, 0),
  );
  return c.species.map(({ charge, mass }, s) => {
    const parts = samples.map(({ species }) => combine(species[s]));
    const particles = parts.reduce((sum, { density }) => sum + density, 0);
    const typical = (value: (part: typeof parts[0]) => number): number =>
      parts.reduce((sum, part) => sum + part.density / particles * value(part), 0);
    const variance = typical((part) =>
      part.variance.reduce((sum, own) => sum + own) / part.variance.length
    );
    const inertial = Math.sqrt(mass / (charge * charge * typical(({ density }) => density)));
    const representation = representationOf(c, s);
    const isCharged = charge !== 0 && particles > 0;
    return {
      ...isCharged && model !== "none" && { debye_length: Math.sqrt(variance) * inertial },
      ...isCharged && squaredField > 0 &&
        { gyroradius: mass / Math.abs(charge) * Math.sqrt(variance / squaredField) },
      ...isCharged && model === "maxwell" && { inertial_length: inertial },
      ...isCharged && squaredField > 0 &&
        { beta: 2 * particles / parts.length * mass * variance / squaredField },
      ...representation && { representation },
    };
  });
}

function representationOf(c: ResolvedCase, index: number): Representation | undefined {
  const shape = initialShape(c.species[index]);
  return distributionOf(c, index)?.representation(({ velocity, variance }) => {
    if (c.species[index].basis !== "local") return shape;
    const isotropic = variance.reduce((sum, own) => sum + own) / variance.length;
    return { ...shape, centre: velocity, variance: variance.map(() => isotropic) };
  });
}
