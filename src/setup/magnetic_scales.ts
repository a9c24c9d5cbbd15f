import type { Case } from "../case/types.ts";
import type { Sample } from "./sample.ts";
import { listState, mean } from "./statistics.ts";

export interface MagneticScales {
  /** Of each component of B. */
  mean: number[];
  rms: number[];
  /** The E x B drift of the mean fields. */
  drift: number[];
  /** If B is nearly uniform: the share of the profiles' squared gradients that lies along it. */
  parallelShare?: number;
}

/** B counts as uniform while its mean holds this share of its square. */
const UNIFORM_SHARE = 0.8;

export function magneticScales(c: Case, samples: Sample[]): MagneticScales | undefined {
  const axes = [0, 1, 2];
  const rms = axes.map((d) => Math.sqrt(mean(samples, ({ B }) => B[d] ** 2)));
  const canGrow = c.fields.model === "maxwell" && c.domain.velocity_dimensions > 1;
  if (!canGrow && rms.every((value) => value === 0)) return undefined;
  const [E, B] = (["E", "B"] as const).map((name) =>
    axes.map((d) => mean(samples, (sample) => sample[name][d]))
  );
  const squared = B.reduce((sum, value) => sum + value * value, 0);
  if (!(squared > UNIFORM_SHARE * Math.hypot(...rms) ** 2)) {
    return { mean: B, rms, drift: [0, 0, 0] };
  }
  const drift = axes.map((d) =>
    (E[(d + 1) % 3] * B[(d + 2) % 3] - E[(d + 2) % 3] * B[(d + 1) % 3]) / squared
  );
  return {
    mean: B,
    rms,
    drift,
    parallelShare: parallelShare(samples, B.map((value) => value / Math.sqrt(squared))),
  };
}

/** The mean over the profiles that vary; with none, nothing mixes, and it is 1. */
function parallelShare(samples: Sample[], direction: number[]): number {
  const [along, whole] = [0, 1].map(() => listState(samples[0]).map(() => 0));
  for (const { beside } of samples) {
    const slopes = beside.map(({ left, right, distance }) => {
      const before = listState(left);
      return listState(right).map((after, i) => (after - before[i]) / (2 * distance));
    });
    whole.forEach((_, i) => {
      along[i] += slopes.reduce((sum, slope, axis) => sum + direction[axis] * slope[i], 0) ** 2;
      whole[i] += slopes.reduce((sum, slope) => sum + slope[i] ** 2, 0);
    });
  }
  const shares = whole.flatMap((sum, i) => sum > 0 ? [along[i] / sum] : []);
  return shares.length === 0 ? 1 : shares.reduce((sum, share) => sum + share) / shares.length;
}
