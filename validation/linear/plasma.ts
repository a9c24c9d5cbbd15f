import type { Complex } from "../dispersion.ts";

export type Vector = readonly [x: number, y: number, z: number];

export interface Maxwellian {
  density: number;
  drift: Vector;
  /** Mass times velocity variance. */
  temperature: Vector;
  /** At t = 0 the density is `density * (1 + Re(ripple exp(i k x)))`, for a seed of 1. */
  ripple: Complex;
}

export interface Species {
  name: string;
  charge: number;
  mass: number;
  maxwellians: Maxwellian[];
}

/**
 * A uniform equilibrium with one wave along x, in units with c = 1 and `frequency_ratio` = 1. A fixed
 * background cancels its charge and its current. In a magnetic field, each Maxwellian must be
 * symmetric about that field.
 */
export interface Plasma {
  k: number;
  species: Species[];
  /** Absent in an electrostatic plasma. */
  magnetic?: {
    uniform: Vector;
    /** The complex amplitudes of B_y and B_z at t = 0, for a seed of 1. */
    ripple: readonly [Complex, Complex];
  };
}

export function plasmaFrequency({ species }: Plasma): number {
  const squares = species.flatMap(({ charge, mass, maxwellians }) =>
    maxwellians.map(({ density }) => density * charge * charge / mass)
  );
  return Math.sqrt(squares.reduce((sum, square) => sum + square));
}

/** The highest of the frequencies of oscillation, gyration, streaming and light. */
export function fastestFrequency(plasma: Plasma): number {
  const { k, species, magnetic } = plasma;
  const field = Math.hypot(...magnetic?.uniform ?? []);
  const orbits = species.flatMap(({ charge, mass, maxwellians }) =>
    maxwellians.map(({ drift, temperature }) =>
      Math.abs(charge) / mass * field +
      k * (Math.abs(drift[0]) + 3 * Math.sqrt(temperature[0] / mass))
    )
  );
  return Math.max(Math.hypot(plasmaFrequency(plasma), magnetic ? k : 0), ...orbits);
}
