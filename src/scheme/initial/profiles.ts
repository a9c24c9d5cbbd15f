import { compileProfile } from "../../case/formula.ts";
import type { Case, Profile } from "../../case/types.ts";

export { cellCentre } from "../../case/sections/domain.ts";

export type Point = readonly number[];

/** One Maxwellian at one point. */
export interface Component {
  density: number;
  velocity: number[];
  variance: number[];
  /** In the choice of the defaults: it has the moments of a formula, but not its shape. */
  isStandIn?: boolean;
}

/** The initial state of a case as functions of position. */
export interface Profiles {
  /** For each species, its Maxwellians. */
  species: ((point: Point) => Component[])[];
  E(point: Point): number[];
  B(point: Point): number[];
}

/** `quiet` leaves out the noise. */
export function compileProfiles(c: Case, quiet = false): Profiles {
  const compile = (profiles: Profile[]): (point: Point) => number[] => {
    const formulas = profiles.map((profile) => compileProfile(profile, c, quiet));
    return ([x, y = 0, z = 0]) => formulas.map((formula) => formula(x, y, z));
  };
  return {
    species: c.species.map(({ maxwellian, mass }) => {
      const terms = maxwellian.map(({ density, velocity, temperature }) =>
        [[density], velocity, temperature].map(compile)
      );
      return (point) =>
        terms.map(([density, velocity, temperature]) => ({
          density: density(point)[0],
          velocity: velocity(point),
          variance: temperature(point).map((value) => value / mass),
        }));
    }),
    E: compile(c.fields.E ?? [0, 0, 0]),
    B: compile(c.fields.B),
  };
}

/** The density, mean velocity and variances of a sum of Maxwellians. */
export function combine(components: Component[]): Component {
  const density = components.reduce((sum, part) => sum + part.density, 0);
  // In a vacuum the Maxwellians count alike.
  const share = (part: Component): number =>
    density === 0 ? 1 / components.length : part.density / density;
  const mean = (value: (part: Component) => number): number =>
    components.reduce((sum, part) => sum + share(part) * value(part), 0);
  const velocity = components[0].velocity.map((_, axis) => mean((part) => part.velocity[axis]));
  const variance = velocity.map((centre, axis) =>
    mean((part) => part.variance[axis] + (part.velocity[axis] - centre) ** 2)
  );
  return { density, velocity, variance };
}
