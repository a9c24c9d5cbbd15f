// The defaults on plasmas unlike the shipped ones. No case here has a [method] table.
import { fitMode } from "../../src/analysis/fit.ts";
import { type Claim, withinShare } from "../claim.ts";
import {
  type Complex,
  findRoot,
  plasmaDispersion,
  plus,
  response,
  scale,
  times,
} from "../dispersion.ts";
import { linearTheory } from "../reference.ts";
import type { Check, Simulate } from "../check.ts";

function electrons(maxwellian: object): object {
  return { name: "electrons", charge: -1, mass: 1, maxwellian: [{ density: 1, ...maxwellian }] };
}

/** One wavelength of k on 16 cells. */
function wave(k: number, velocityDimensions: number, end: number, tables: object): object {
  const domain = {
    length: [2 * Math.PI / k],
    cells: [16],
    velocity_dimensions: velocityDimensions,
  };
  return { constants: { k }, domain, time: { end }, ...tables };
}

/** Weibel's own instability: omega^2 - k^2 - 1 + (T_y / T_x) (1 + z Z) = 0. It runs to saturation. */
export async function anisotropic(simulate: Simulate, end = 400): Promise<Claim[]> {
  const [k, cold, hot] = [1, 0.002, 0.02];
  const [, rate] = findRoot(
    (omega) =>
      plus(plus(times(omega, omega), [-k * k - 1, 0]), scale(response(omega, k, cold), hot / cold)),
    [0, 0.05],
  );
  await using run = await simulate(
    wave(k, 2, end, {
      species: [electrons({ temperature: [cold, hot] })],
      fields: { B: [0, 0, "1e-6*sin(k*x)"] },
    }),
    { warns: ["grid is too coarse"] },
  );
  const label = "Temperature ratio 10";
  return [
    withinShare(`${label}: growth`, run.fit("magnetic", 70, 120).rate, rate, 0.01),
  ];
}

/** Landau damping at k lambda_D = 0.4, scaled to another density and temperature, and in motion. */
async function scaledLandau(
  simulate: Simulate,
  label: string,
  density: number,
  temperature: number,
  mach: number,
): Promise<Claim[]> {
  const [frequency, speed] = [Math.sqrt(density), Math.sqrt(temperature)];
  await using run = await simulate(
    wave(0.4 * frequency / speed, 1, 40 / frequency, {
      species: [
        electrons({
          density: `${density}*(1 + 1e-4*cos(k*x))`,
          velocity: [mach * speed],
          temperature,
        }),
      ],
      fields: { model: "ampere", cancel_mean_current: true },
    }),
    { set: [`domain.cells=[${mach > 0 ? 48 : 24}]`] },
  );
  const fit = run.fit("electric_x", 8 / frequency, 40 / frequency);
  const theory = linearTheory("landau-k0.4");
  return [
    withinShare(`${label}: Landau rate`, fit.rate, frequency * theory.growth_rate, 0.01),
    withinShare(`${label}: frequency`, fit.frequency, frequency * theory.omega_real, 0.002),
  ];
}

/** At a temperature of 1e-6 the electrons swing at ten times their thermal speed. */
export async function cold(simulate: Simulate, temperature: number, end: number): Promise<Claim[]> {
  await using run = await simulate(wave(1, 1, end, {
    species: [electrons({ density: "1 + 0.01*cos(k*x)", temperature })],
    fields: { model: "ampere" },
  }));
  return [
    withinShare(
      `Cold plasma, T = ${temperature}: frequency`,
      run.fit("electric_x", 0, end).frequency,
      1,
      0.0005,
    ),
  ];
}

/** 1 + sum over the species of (1 + z Z) / (k lambda_D)^2 = 0. */
async function heavyIons(simulate: Simulate): Promise<Claim[]> {
  const [k, mass, temperature] = [0.5, 1836, 0.1];
  const sound = k / Math.sqrt(mass);
  const [frequency, rate] = findRoot(
    (omega) =>
      plus(
        plus([k * k, 0], response(omega, k, 1)),
        scale(response(omega, k, temperature / mass), 1 / temperature),
      ),
    [1.1 * sound, -0.02 * sound],
  );
  const ions = {
    name: "protons",
    charge: 1,
    mass,
    maxwellian: [{ density: "1 + 1e-4*cos(k*x)", temperature }],
  };
  await using run = await simulate(wave(k, 1, 1800, {
    species: [electrons({ density: "1 + 0.8e-4*cos(k*x)", temperature: 1 }), ions],
    fields: { model: "ampere" },
  }));
  const fit = run.fit("electric_x", 600, 1800);
  return [
    withinShare("Ion sound, mass ratio 1836: frequency", fit.frequency, frequency, 0.005),
    withinShare("Ion sound, mass ratio 1836: rate", fit.rate, rate, 0.02),
  ];
}

/**
 * The whistler instability along B, with a frequency ratio of 0.5: for z = (omega - Omega) / (k w),
 * omega^2 - k^2 + omega Z(z) / (k w) + (T_across / T_along - 1) (1 + z Z) = 0.
 */
async function magnetised(simulate: Simulate): Promise<Claim[]> {
  const [k, gyration, along, across] = [1, 0.5, 0.02, 0.08];
  const width = k * Math.sqrt(2 * along);
  const [frequency, rate] = findRoot((omega) => {
    const shifted: Complex = plus(omega, [-gyration, 0]);
    const resonant = scale(times(omega, plasmaDispersion(scale(shifted, 1 / width))), 1 / width);
    const driving = scale(response(shifted, k, along), across / along - 1);
    return plus(plus(times(omega, omega), [-k * k, 0]), plus(resonant, driving));
  }, [0.3, 0.03]);
  await using run = await simulate(wave(k, 3, 130, {
    species: [electrons({ temperature: [along, across, across] })],
    fields: { B: [1, "1e-7*cos(k*x)", "-1e-7*sin(k*x)"], frequency_ratio: gyration },
    output: { every: 2 },
  }));
  const { times: frames } = run.store;
  const [real, imaginary] = await Promise.all(
    ["B_y", "B_z"].map(async (name) => (await run.store.read(name, { x: 0 })).data),
  );
  const fit = fitMode(frames, real, imaginary, { from: 80 });
  return [
    withinShare("Whistler: frequency", Math.abs(fit.frequency), frequency, 0.01),
    withinShare("Whistler: growth", fit.rate, rate, 0.01),
  ];
}

export const CHECKS: Record<string, Check> = {
  anisotropic: anisotropic,
  cold: async (simulate) => [...await cold(simulate, 1e-6, 300), ...await cold(simulate, 0, 300)],
  hot: (simulate) => scaledLandau(simulate, "Hot and thin (T = 1e4, n = 1e-4)", 1e-4, 1e4, 0),
  drifting: (simulate) =>
    scaledLandau(simulate, "Drifting at 10 thermal speeds (T = 1e-4)", 1, 1e-4, 10),
  "heavy-ions": heavyIons,
  magnetised,
};
