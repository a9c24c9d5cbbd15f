// A plasma as a case with no [method] table, and a run of it against the linear solution.
import { largest } from "../claim.ts";
import { type Complex, scale } from "../dispersion.ts";
import type { Outcome } from "../simulate.ts";
import type { Plasma } from "./plasma.ts";
import { distance, envelopeOf, FIELDS, fieldsAt, linearWave } from "./wave.ts";

/** How a plasma is run. The box is one wavelength long. */
export interface Trial {
  plasma: Plasma;
  /** Multiplies every ripple. */
  seed: number;
  end: number;
  cells: number;
  velocityDimensions: number;
  model: "maxwell" | "ampere" | "poisson";
}

const FRAMES = 40;

/** The tables of a case file. */
export function caseOf(trial: Trial): Record<string, unknown> {
  const { plasma: { k, species, magnetic }, seed, end, cells, velocityDimensions, model } = trial;
  const wave = ([real, imaginary]: Complex): string =>
    `seed*${Math.hypot(real, imaginary)}*cos(k*x + ${Math.atan2(imaginary, real)})`
      .replace("+ -", "- ");
  const rippled = (mean: number, ripple: Complex, factor = 1): number | string =>
    ripple.some(Boolean) ? `${mean} + ${wave(scale(ripple, factor))}` : mean;
  return {
    constants: { k, seed },
    domain: { length: ["2*pi/k"], cells: [cells], velocity_dimensions: velocityDimensions },
    species: species.map(({ name, charge, mass, maxwellians }) => ({
      name,
      charge,
      mass,
      maxwellian: maxwellians.map(({ density, drift, temperature, ripple }) => ({
        density: rippled(density, ripple, density),
        velocity: drift.slice(0, velocityDimensions),
        temperature: temperature.slice(0, velocityDimensions),
      })),
    })),
    fields: {
      model,
      ...model === "poisson" ? {} : { cancel_mean_current: true },
      ...magnetic && {
        B: magnetic.uniform.map((mean, d) =>
          d === 0 ? mean : rippled(mean, magnetic.ripple[d - 1])
        ),
      },
    },
    time: { end },
    output: { every: end / FRAMES },
  };
}

/** In each frame, the complex amplitude of exp(i k x) in a field or in the first species' moment. */
export async function modeOf(run: Outcome, name: string): Promise<Complex[]> {
  const hasSpecies = run.store.arrays[name].dimensions.includes("species");
  const { data, shape: [frames, cells] } = await run.store.read(
    name,
    hasSpecies ? { species: 0 } : {},
  );
  return Array.from({ length: frames }, (_, frame): Complex => {
    const values = data.subarray(frame * cells, (frame + 1) * cells);
    // The first cell's value is taken off, so that a large uniform part adds no rounding error.
    const sum = (weight: (phase: number) => number): number =>
      values.reduce(
        (sum, value, i) => sum + (value - values[0]) * weight(2 * Math.PI * (i + 0.5) / cells),
        0,
      );
    return scale([sum(Math.cos), -sum(Math.sin)], 2 / cells);
  });
}

export interface Comparison {
  time: number;
  /** The size of the seeded wave, in the norm of the field energy. */
  found: number;
  expected: number;
  /** The distance between the two waves, phase included, as a share of the envelope. */
  error: number;
  /** The difference of their sizes alone, as a share of the envelope. */
  sizeError: number;
}

/** The run's seeded wave against the linear solution, in each frame. */
export async function compare(run: Outcome, { plasma, seed, end }: Trial): Promise<Comparison[]> {
  const wave = linearWave(plasma, end, FRAMES);
  const envelope = envelopeOf(wave, end / 20);
  const modes = await Promise.all(wave.fields.map((_, i) => modeOf(run, FIELDS[i])));
  return Array.from(run.store.times, (time, frame) => {
    const n = Math.round(time / wave.step);
    const [ours, theirs] = [modes.map((mode) => scale(mode[frame], 1 / seed)), fieldsAt(wave, n)];
    return {
      time,
      found: seed * distance(ours),
      expected: seed * distance(theirs),
      error: distance(ours, theirs) / envelope[n],
      sizeError: Math.abs(distance(ours) - distance(theirs)) / envelope[n],
    };
  });
}

export async function envelopeError(run: Outcome, trial: Trial): Promise<number> {
  return largest((await compare(run, trial)).map(({ error }) => error));
}
