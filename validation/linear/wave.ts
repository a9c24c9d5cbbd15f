// The linear wave of a plasma, from a Volterra equation. It shares no code or method with the solver.
import { largest } from "../claim.ts";
import { type Complex, plus, scale, times } from "../dispersion.ts";
import { responseOf } from "./orbits.ts";
import { fastestFrequency, type Plasma } from "./plasma.ts";
import type { Series } from "./series.ts";
import { solveVolterra } from "./volterra.ts";

/** The names of a wave's fields. An electrostatic wave has only the first. */
export const FIELDS = ["E_x", "E_y", "E_z", "B_y", "B_z"];

/** The complex amplitudes of exp(i k x) for a seed of 1, at the times 0, `step`, … */
export interface Wave {
  step: number;
  fields: Series[];
}

/** A damped wave is followed down to this share of its largest amplitude. */
export const FLOOR = 0.01;

/** Of the envelope: when two extrapolations agree this well, the later one is better still. */
const TOLERANCE = 2.5e-4;
const MOST_STEPS = 2 ** 20;

/** Second order in the step, which covers `phase` of the fastest oscillation. */
export function roughWave(plasma: Plasma, end: number, phase: number): Wave {
  return waveInSteps(plasma, end, Math.ceil(end * fastestFrequency(plasma) / phase));
}

/** The wave at a multiple of `intervals` even steps, extrapolated to a step of zero by Romberg's rule. */
export function linearWave(plasma: Plasma, end: number, intervals: number): Wave {
  const steps = intervals * Math.ceil(end * fastestFrequency(plasma) / 0.3 / intervals);
  let before: Wave[] = [];
  for (let stride = 1; stride * steps <= MOST_STEPS; stride *= 2) {
    const { fields } = waveInSteps(plasma, end, stride * steps);
    const thin = (values: Float64Array): Float64Array => values.filter((_, i) => i % stride === 0);
    const row: Wave[] = [{
      step: end / steps,
      fields: fields.map(({ real, imaginary }) => ({
        real: thin(real),
        imaginary: thin(imaginary),
      })),
    }];
    before.forEach((coarse, i) => row.push(blend(row[i], coarse, 1 / (4 ** (i + 1) - 1))));
    if (before.length >= 2) {
      const [best, next] = [row.at(-1)!, row.at(-2)!];
      const gaps = envelopeOf(best, end / 20).map((size, n) =>
        distance(fieldsAt(best, n), fieldsAt(next, n)) / size
      );
      if (largest(gaps) < TOLERANCE) return best;
    }
    before = row;
  }
  throw new Error(`the linear solution has not converged in ${MOST_STEPS} steps`);
}

/** fine + weight (fine - coarse). */
function blend(fine: Wave, coarse: Wave, weight: number): Wave {
  const past = (a: Float64Array, b: Float64Array): Float64Array =>
    a.map((value, n) => value + weight * (value - b[n]));
  const fields = fine.fields.map(({ real, imaginary }, i) => ({
    real: past(real, coarse.fields[i].real),
    imaginary: past(imaginary, coarse.fields[i].imaginary),
  }));
  return { step: fine.step, fields };
}

/** Maxwell's equations: dE/dt = curl B - J and dB/dt = -curl E, with E_x from Gauss's law at first. */
function waveInSteps(plasma: Plasma, end: number, steps: number): Wave {
  const { k, species, magnetic } = plasma;
  const step = end / steps;
  const charge = species
    .flatMap(({ charge, maxwellians }) =>
      maxwellians.map(({ density, ripple }) => scale(ripple, charge * density))
    )
    .reduce(plus);
  const initial: Complex[] = [times(charge, [0, -1 / k])];
  if (magnetic) initial.push([0, 0], [0, 0], ...magnetic.ripple);
  const L = initial.map(() => initial.map((): Complex => [0, 0]));
  if (magnetic) {
    L[1][4] = L[4][1] = [0, -k];
    L[2][3] = L[3][2] = [0, k];
  }
  const { free, driven } = responseOf(plasma, step, steps + 1);
  return { step, fields: solveVolterra({ initial, L, source: free, kernel: driven }, step) };
}

export function fieldsAt({ fields }: Wave, n: number): Complex[] {
  return fields.map(({ real, imaginary }) => [real[n], imaginary[n]]);
}

/** In the norm of the field energy. Without `b`, from zero. */
export function distance(a: Complex[], b?: Complex[]): number {
  const squares = a.map(([x, y], i) => (x - (b?.[i][0] ?? 0)) ** 2 + (y - (b?.[i][1] ?? 0)) ** 2);
  return Math.sqrt(squares.reduce((sum, square) => sum + square));
}

export function amplitudes(wave: Wave): Float64Array {
  return wave.fields[0].real.map((_, n) => distance(fieldsAt(wave, n)));
}

/** The largest amplitude within the last `span` of time, and at least `FLOOR` of the largest so far. */
export function envelopeOf(wave: Wave, span: number): Float64Array {
  const sizes = amplitudes(wave);
  const steps = Math.ceil(span / wave.step);
  let most = 0;
  return sizes.map((size, n) => {
    most = Math.max(most, size);
    return Math.max(FLOOR * most, largest(sizes.subarray(Math.max(0, n - steps), n + 1)));
  });
}
