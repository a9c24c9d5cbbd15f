// A step may be stable and still too long for the light waves that the initial fields set off.
import { advise } from "../case/settings.ts";
import type { ResolvedCase } from "../case/types.ts";
import type { Sample } from "./sample.ts";
import { chargeMoment, type Scales } from "./scales.ts";
import { mean, slope, varianceOf } from "./statistics.ts";

/** Light matters from this share of the energy of the fields' variations. */
const LEAST_SHARE = 0.1;
/** Relative errors of its frequency: the one that draws the warning, and that of the step advised. */
const [LARGEST_ERROR, ADVISED_ERROR] = [0.01, 0.001];

export function lightWarnings(
  c: ResolvedCase,
  samples: Sample[],
  { plasmaFrequency }: Scales,
  step: number,
): string[] {
  if (c.fields.model !== "maxwell") return [];
  const axes = [0, 1, 2];
  const overComponents = (value: (name: "E" | "B", d: number) => number): number =>
    axes.reduce((sum, d) => sum + value("E", d) + value("B", d), 0);
  const curl = (sample: Sample, name: "E" | "B", d: number): number =>
    slope(sample, (d + 1) % 3, (state) => state[name][(d + 2) % 3]) -
    slope(sample, (d + 2) % 3, (state) => state[name][(d + 1) % 3]);
  const current = (sample: Sample, d: number): number =>
    chargeMoment(c, sample, ({ velocity }) => velocity[d] ?? 0) / c.fields.frequency_ratio;

  const energy = overComponents((name, d) => varianceOf(samples, (sample) => sample[name][d]));
  const curls = overComponents((name, d) => mean(samples, (sample) => curl(sample, name, d) ** 2));
  const wavenumber = Math.sqrt(curls / energy);
  const frequency = Math.hypot(wavenumber, plasmaFrequency);
  // A field that its current holds in place does not change, however sharp it is.
  const change = overComponents((name, d) =>
    varianceOf(samples, (sample) => curl(sample, name, d) - (name === "B" ? current(sample, d) : 0))
  );
  if (!(wavenumber > plasmaFrequency && change > LEAST_SHARE * frequency ** 2 * energy)) return [];

  const isImplicit = c.method.maxwell === "implicit";
  const error = frequencyError(isImplicit, frequency * step);
  if (error < LARGEST_ERROR) return [];
  const advised = Math.sqrt((isImplicit ? 12 : 24) * ADVISED_ERROR) / frequency;
  const shown = (value: number): number => Number(value.toPrecision(2));
  return [advise(
    `a step of ${shown(step)} is too long for the light waves in the initial fields, whose ` +
      `frequency of ${shown(frequency)} comes out ${shown(100 * error)}% too ` +
      (isImplicit ? "low" : "high"),
    { key: "time.step", value: `${shown(advised)}` },
  )];
}

/** The midpoint rule and leapfrog, for a step that should turn the wave by `phase`. */
function frequencyError(isImplicit: boolean, phase: number): number {
  const turned = 2 * (isImplicit ? Math.atan(phase / 2) : Math.asin(Math.min(1, phase / 2)));
  return Math.abs(turned / phase - 1);
}
