// Applied fields, sources and distributions from formulas, with no [method] table.
import type { Check, Simulate } from "../check.ts";
import {
  type Claim,
  convergesAt,
  largest,
  largestGap,
  shareAtMost,
  withinShare,
} from "../claim.ts";
import { type Complex, findRoot, plus, times } from "../dispersion.ts";
import { echoEnergy } from "../echo_theory.ts";
import { energyGap } from "../reference.ts";
import { valueAt } from "../simulate.ts";

const mass = 1e-13;

/** The largest error of the mean velocity of test particles with q / m = 1 in B_z = 1, by step. */
async function motionErrors(
  simulate: Simulate,
  E: (string | number)[],
  exact: (t: number) => number[],
): Promise<number[]> {
  const errors = [];
  for (const step of [0.1, 0.05]) {
    await using run = await simulate({
      domain: { length: [1], cells: [1] },
      species: [{
        name: "ions",
        charge: 1,
        mass: 1,
        maxwellian: [{ density: 1, temperature: 0.1 }],
      }],
      fields: { model: "none" },
      applied: { E, B: [0, 0, 1] },
      time: { end: 20, step },
    }, { mass });
    const { momentum_x: [x], momentum_y: [y] } = run.species;
    errors.push(
      largest(run.scalars.time.map((t, i) => Math.hypot(x[i] - exact(t)[0], y[i] - exact(t)[1]))),
    );
  }
  return errors;
}

/** At kappa = 4 the Fourier transform of f is a cubic times exp(-sqrt(5) eta), so this is exact. */
function kappaLangmuir(k: number): Complex {
  const b = Math.sqrt(5) * k;
  return findRoot((omega) => {
    const s: Complex = [b + omega[1], -omega[0]];
    const terms = [0, 1, 2 * b, 12 / 5 * b * b, 8 / 5 * b ** 3];
    return terms.reduce((sum: Complex, term) => plus(times(sum, s), [term, 0]), [1, 0]);
  }, [Math.sqrt(1 + 3 * k * k), -0.1]);
}

/** Bessel's J_1. */
function bessel(x: number): number {
  const points = 64;
  let sum = 0;
  for (let i = 0; i < points; i++) {
    const angle = Math.PI * (i + 0.5) / points;
    sum += Math.cos(angle - x * Math.sin(angle)) / points;
  }
  return sum;
}

function centre(times: number[], weights: number[]): number {
  return weights.reduce((sum, weight, i) => sum + weight * times[i], 0) /
    weights.reduce((a, b) => a + b);
}

function firstMode(values: Float64Array): number {
  const part = (wave: (x: number) => number): number =>
    values.reduce(
      (sum, value, i) => sum + value * wave(2 * Math.PI * (i + 0.5) / values.length),
      0,
    );
  return 2 * Math.hypot(part(Math.cos), part(Math.sin)) / values.length;
}

export const CHECKS: Record<string, Check> = {
  async keen(simulate) {
    await using run = await simulate("keen", { mass });
    return [
      shareAtMost(
        "The energy of E to t = 200, against the reference",
        energyGap(run, "keen", ["electric_x"], 200),
        0.01,
      ),
    ];
  },

  async echo(simulate) {
    await using plasma = await simulate("echo", { mass });
    const { constants } = plasma.store.attributes.case;
    const { k, delay, amplitude, kick, duration } = constants;
    const theory = echoEnergy(constants);
    const rows = [...theory.time.keys()].filter((i) =>
      theory.time[i] > 1.6 * delay && i % 10 === 0
    );
    const [time, expected] = [theory.time, theory.energy].map((values) =>
      rows.map((i) => values[i])
    );
    const energy = time.map((t) => valueAt(plasma.scalars.time, plasma.scalars.electric_x, t));

    await using gas = await simulate("echo", {
      mass,
      set: ["fields.model=none", "output.every=0.5"],
    });
    const times = Array.from(gas.store.times).filter((t) => t > 1.6 * delay);
    const sizes = [];
    for (const t of times) sizes.push(firstMode(await gas.frame("density", t, 0)));
    const exact = amplitude * bessel(k * kick * delay) / Math.sqrt(1 + 2 * (k * duration) ** 2);
    return [
      withinShare(
        "Among test particles, the time of the echo",
        centre(times, sizes.map((size) => size * size)),
        2 * delay,
        0.01,
      ),
      withinShare("Its size then", sizes[times.indexOf(2 * delay)], exact, 0.01),
      withinShare(
        "In the plasma, whose shielding delays it: its time, against second-order theory",
        centre(time, energy),
        centre(time, expected),
        0.01,
      ),
      shareAtMost(
        "The energy of its E, against that theory",
        largestGap(energy, expected) / largest(expected),
        0.01,
      ),
    ];
  },

  async "driven-gyration"(simulate) {
    const { sin, cos } = Math;
    const motions: [string, (string | number)[], (t: number) => number[]][] = [
      ["The E × B drift from rest", [0.1, 0, 0], (t) => [0.1 * sin(t), 0.1 * (cos(t) - 1)]],
      [
        "Gyration driven at twice its frequency",
        ["0.3*cos(2*t)", 0, 0],
        (t) => [0.2 * sin(2 * t) - 0.1 * sin(t), 0.1 * (cos(2 * t) - cos(t))],
      ],
      [
        "Gyration driven at resonance",
        ["0.1*cos(t)", 0, 0],
        (t) => [0.05 * (sin(t) + t * cos(t)), -0.05 * t * sin(t)],
      ],
    ];
    const claims: Claim[] = [];
    for (const [name, E, exact] of motions) {
      claims.push(convergesAt(name, await motionErrors(simulate, E, exact), 2));
    }
    return claims;
  },

  async "upper-hybrid"(simulate) {
    const claims: Claim[] = [];
    for (const model of ["ampere", "poisson"]) {
      await using run = await simulate({
        domain: { length: ["2*pi"], cells: [16] },
        species: [{
          name: "electrons",
          charge: -1,
          mass: 1,
          maxwellian: [{ density: 1, velocity: ["1e-5*sin(x)", 0], temperature: 1e-4 }],
        }],
        fields: { model },
        applied: { B: [0, 0, 0.8] },
        time: { end: 40 },
      }, { mass });
      claims.push(
        withinShare(
          `"${model}" in an applied B: the upper hybrid frequency`,
          run.fit("electric_x", 0, 40).frequency,
          Math.hypot(1, 0.8),
          0.01,
        ),
      );
    }
    return claims;
  },

  async "kappa-waves"(simulate) {
    const claims: Claim[] = [];
    for (const k of [0.2, 0.3, 0.5]) {
      await using run = await simulate("kappa-waves", { mass, set: [`constants.k=${k}`] });
      const [fit, [frequency, rate]] = [run.fit("electric_x", 15, 60), kappaLangmuir(k)];
      claims.push(
        withinShare(`κ = 4, k = ${k}: rate`, fit.rate, rate, 0.03),
        withinShare(`κ = 4, k = ${k}: frequency`, fit.frequency, frequency, 0.01),
      );
    }
    return claims;
  },

  async "noise-seed"(simulate) {
    const beam = (density: string | number, drift: number): object => ({
      density,
      temperature: 1,
      velocity: [drift],
    });
    await using run = await simulate({
      domain: { length: ["2*pi/0.2"], cells: [32] },
      species: [{
        name: "electrons",
        charge: -1,
        mass: 1,
        maxwellian: [beam("0.5*(1 + 1e-6*noise(1))", 2.4), beam(0.5, -2.4)],
      }],
      fields: { model: "ampere" },
      time: { end: 60 },
    }, { mass });
    return [
      withinShare(
        "Two streams seeded by `noise` grow at the rate of the fastest mode",
        run.fit("electric_x", 35, 55).rate,
        0.2258,
        0.01,
      ),
    ];
  },

  async "si-units"(simulate) {
    await using run = await simulate({
      units: { density: 1e18 },
      domain: { length: ["1e-3*metre"], cells: [32] },
      species: [{
        name: "electrons",
        charge: -1,
        mass: 1,
        maxwellian: [{ density: "1 + 1e-3*cos(2*pi*x/(1e-3*metre))", temperature: "10*eV" }],
      }],
      fields: { model: "ampere" },
      time: { end: "1e-9*second" },
    }, { mass });
    const { case: { time }, unit_scales } = run.store.attributes;
    const frequency = run.fit("electric_x", 0, time.end).frequency / unit_scales!.time;
    // Bohm and Gross, with the plasma frequency and the Debye length of the formulary.
    const expected = 5.641e10 * Math.sqrt(1 + 3 * (2 * Math.PI * 2.351e-5 / 1e-3) ** 2);
    return [
      withinShare(
        "A Langmuir wave of 1 mm at 10 eV and 1e18 m⁻³, in 1e10 rad/s",
        frequency / 1e10,
        expected / 1e10,
        0.01,
      ),
    ];
  },
};
