// A perturbation so small that the rounding errors of the equilibrium compete with it.
import { hasNoise } from "../case/formula.ts";
import type { Case } from "../case/types.ts";
import { isDriven } from "../scheme/drive/applied.ts";
import { type NamedProfile, namedProfiles, spanOf } from "./named_profiles.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { mean } from "./statistics.ts";

/** Rounding adds about 1e-16 in each step, and so 1e-14 in a run of ordinary length. */
const SMALLEST_RIPPLE = 1e-12;
const ADVISED_RIPPLE = 1e-10;

export function seedWarnings(c: Case, samples: Sample[], { species }: Scales): string[] {
  const pressure = species.reduce(
    (sum, { whole }, s) => sum + c.species[s].mass * whole.density * whole.variance[0],
    0,
  );
  const scaleOf = ({ key, part }: NamedProfile): number => {
    if (!part) return Math.sqrt(pressure) / c.fields.frequency_ratio;
    if (!key.endsWith("velocity")) return 0;
    return Math.sqrt(mean(samples, (sample) => part(sample).variance[0]));
  };
  const ripples = namedProfiles(c).map((profile) => {
    const { range, size } = spanOf(samples, profile.of);
    return { key: profile.key, share: range / 2 / Math.max(size, scaleOf(profile)) || 0 };
  });
  const { key, share } = ripples.reduce((most, one) => one.share > most.share ? one : most);
  // The samples leave out noise, which may be the real seed; and so may a drive.
  if (share === 0 || share >= SMALLEST_RIPPLE || hasNoise(c) || isDriven(c)) return [];
  const factor = 10 ** Math.ceil(Math.log10(ADVISED_RIPPLE / share));
  return [
    `the largest ripple, that of ${key}, is ${share.toExponential(0)} of the plasma's own ` +
    `scale, so rounding errors will spoil it; make it ${factor.toExponential()} times as large`,
  ];
}
