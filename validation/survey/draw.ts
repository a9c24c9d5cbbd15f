// Random plasmas. docs/validation.md gives the ranges; change none of them to suit a result.
import { type Complex, scale } from "../dispersion.ts";
import type { Maxwellian, Plasma, Species, Vector } from "../linear/plasma.ts";
import { Random } from "./random.ts";

/** By kind: the velocity dimensions, and the axes along which an equilibrium may drift. */
const KINDS = {
  "electrostatic": { velocityDimensions: 1, driftAxes: [0] },
  "electromagnetic": { velocityDimensions: 2, driftAxes: [0, 1] },
  "along B": { velocityDimensions: 3, driftAxes: [0] },
  "across B": { velocityDimensions: 2, driftAxes: [] },
};

type Kind = keyof typeof KINDS;

export interface Draw {
  kind: Kind;
  plasma: Plasma;
  velocityDimensions: number;
  model: "maxwell" | "ampere" | "poisson";
}

const LARGEST = { massRatio: 1836, temperatureRatio: 100, drift: 20 };
const THINNEST = 1e-3;

/** Three digits, as a user would type. */
export const rounded = (value: number): number => Number(value.toPrecision(3));

/** Plasma `number` of the survey with this seed. Every fourth has a magnetic field or makes one. */
export function drawPlasma(seed: number, number: number): Draw {
  const random = new Random(`${seed}/${number}`);
  const kind: Kind = number % 4 !== 0
    ? "electrostatic"
    : (["across B", "electromagnetic", "along B"] as const)[number / 4 % 3];
  const { velocityDimensions } = KINDS[kind];
  const species = drawSpecies(random, kind);
  if (kind === "electrostatic") {
    // Waves and instabilities are where k v is near the plasma frequency, for some of the electrons.
    const { drift, temperature } = random.pick(species[0].maxwellians);
    const k = random.logUniform(0.3, 2) / (Math.abs(drift[0]) + 3 * Math.sqrt(temperature[0]));
    const model = random.pick(["ampere", "poisson"] as const);
    return { kind, velocityDimensions, model, plasma: { k: rounded(k), species } };
  }
  const k = rounded(random.logUniform(0.3, kind === "across B" ? 10 : 3));
  const field = rounded(random.logUniform(0.2, 2));
  const uniform: Vector = [kind === "along B" ? field : 0, 0, kind === "across B" ? field : 0];
  // The ripples of the density make an E_x of about 1 / k.
  const ripple = (): Complex => scale(drawRipple(random), 1 / k);
  const plasma: Plasma = {
    k,
    species: slowedTo(random.logUniform(0.1, 0.5), species),
    magnetic: { uniform, ripple: [kind === "along B" ? ripple() : [0, 0], ripple()] },
  };
  return { kind, velocityDimensions, model: "maxwell", plasma };
}

/** Log-uniform up to `limit`, which itself comes up one time in five. */
function drawRatio(random: Random, limit: number): number {
  return Math.min(limit, random.logUniform(1, limit ** 1.25));
}

function drawRipple(random: Random): Complex {
  const phase = random.uniform(0, 2 * Math.PI);
  return scale([Math.cos(phase), Math.sin(phase)], random.uniform(0.2, 1));
}

/** Electrons; then ions; then other ions or other electrons. The electrons' density is 1. */
function drawPopulations(random: Random): (Omit<Species, "maxwellians"> & { density: number })[] {
  const electrons = { name: "electrons", charge: -1, mass: 1, density: 1 };
  const count = random.pick([1, 2, 3]);
  if (count === 1) return [electrons];
  const mass = (): number => Math.round(drawRatio(random, LARGEST.massRatio));
  const ions = { name: "ions", charge: 1, mass: mass(), density: 1 };
  if (count === 2) return [electrons, ions];
  const share = random.logUniform(THINNEST, 0.5);
  const charge = random.pick([-1, 1, 2]);
  const minority = { name: "minority", charge, mass: charge < 0 ? 1 : mass() };
  return [
    { ...electrons, density: charge < 0 ? 1 - share : 1 },
    { ...ions, density: charge < 0 ? 1 : 1 - share },
    { ...minority, density: share / Math.abs(charge) },
  ];
}

function drawSpecies(random: Random, kind: Kind): Species[] {
  const populations = drawPopulations(random);
  const weights = populations.map(() =>
    [1, random.logUniform(THINNEST, 1), random.logUniform(THINNEST, 1)]
      .slice(0, random.pick([1, 2, 3]))
  );

  // Along x and across it, stretched so that the hottest over the coldest is the ratio drawn.
  const levels = weights.map((parts) =>
    parts.map(() => {
      const along = random.uniform();
      const isRound = kind === "electrostatic" || kind === "across B" || random.chance(0.5);
      return [along, isRound ? along : random.uniform()];
    })
  );
  const [lowest, highest] = [Math.min(...levels.flat(2)), Math.max(...levels.flat(2))];
  const ratio = drawRatio(random, LARGEST.temperatureRatio);
  const temperatureOf = ([along, across]: number[]): Vector => {
    const [x, y] = [along, across].map((level) =>
      rounded(ratio ** ((level - lowest) / (highest - lowest || 1)))
    );
    return [x, y, y];
  };

  return populations.map(({ density, ...identity }, s) => {
    const temperatures = levels[s].map(temperatureOf);
    const total = weights[s].reduce((sum, weight) => sum + weight);
    const maxwellians = weights[s].map((weight, m): Maxwellian => {
      const drift: [number, number, number] = [0, 0, 0];
      const { driftAxes } = KINDS[kind];
      if (driftAxes.length > 0 && random.chance(m === 0 ? 1 / 3 : 3 / 4)) {
        // In thermal speeds of this Maxwellian or of the species' core, whichever is colder.
        const axis = random.pick(driftAxes);
        const colder = Math.min(temperatures[m][axis], temperatures[0][axis]);
        const mach = random.pick([-1, 1]) * LARGEST.drift * random.uniform() ** 2;
        drift[axis] = rounded(mach * Math.sqrt(colder / identity.mass));
      }
      return {
        density: rounded(density * weight / total),
        drift,
        temperature: temperatures[m],
        ripple: drawRipple(random),
      };
    });
    return { ...identity, maxwellians };
  });
}

/** The same plasma with every velocity scaled, so that its fastest particles have this speed. */
function slowedTo(speed: number, species: Species[]): Species[] {
  const speeds = species.flatMap(({ mass, maxwellians }) =>
    maxwellians.map(({ drift, temperature }) =>
      Math.hypot(...drift) + 3 * Math.sqrt(Math.max(...temperature) / mass)
    )
  );
  const factor = speed / Math.max(...speeds);
  const scaled = ([x, y, z]: Vector, by: number): Vector => [
    rounded(x * by),
    rounded(y * by),
    rounded(z * by),
  ];
  return species.map((one) => ({
    ...one,
    maxwellians: one.maxwellians.map((maxwellian) => ({
      ...maxwellian,
      drift: scaled(maxwellian.drift, factor),
      temperature: scaled(maxwellian.temperature, factor * factor),
    })),
  }));
}
