// Plasmas with known linear answers, most of which once went wrong.
import type { Complex } from "../dispersion.ts";
import type { Maxwellian, Plasma } from "./plasma.ts";

/** Round, drifting along x, and with a ripple of that size. */
export function maxwellian(density: number, drift: number, heat: number, ripple = 0): Maxwellian {
  return { density, drift: [drift, 0, 0], temperature: [heat, heat, heat], ripple: [ripple, 0] };
}

export function electrons(k: number, ...maxwellians: Maxwellian[]): Plasma {
  return { k, species: [{ name: "electrons", charge: -1, mass: 1, maxwellians }] };
}

const NONE: Complex = [0, 0];

/** Stable: a core with a 1% halo that is 50 times as hot. */
export const HALO = electrons(0.15, maxwellian(0.99, 0, 1, 1), maxwellian(0.01, 0, 50));

export const FAST_BEAM = electrons(1 / 13.6, maxwellian(0.99, 0, 1, 1), maxwellian(0.01, 13.6, 1));

export const WEAK_BEAM = electrons(0.23, maxwellian(0.9995, 0, 1, 1), maxwellian(0.0005, 5.6, 1));

/** Undamped waves across B, with a wavelength of two gyroradii. */
export const BERNSTEIN: Plasma = {
  ...electrons(150, maxwellian(1, 0, 1e-4, 1)),
  magnetic: { uniform: [0, 0, 0.5], ripple: [NONE, NONE] },
};

/** Three times as hot across B as along it. */
export const WHISTLER: Plasma = {
  ...electrons(0.8, { ...maxwellian(1, 0, 1), temperature: [0.03125, 0.09375, 0.09375] }),
  magnetic: { uniform: [0.25, 0, 0], ripple: [[1, 0], [0, -1]] },
};

/** A ring in the plane across B: a Maxwellian less a colder one, so that f is zero at v = 0. */
export const LOSS_CONE: Plasma = {
  ...electrons(5, maxwellian(2, 0, 0.01, 1), maxwellian(-1, 0, 0.005, 1)),
  magnetic: { uniform: [0, 0, 0.5], ripple: [NONE, NONE] },
};
