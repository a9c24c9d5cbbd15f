// How long to run a plasma and how strongly to seed it, from its linear solution alone.
import { largest } from "../claim.ts";
import type { Trial } from "../linear/follow.ts";
import { fastestFrequency, type Plasma, plasmaFrequency } from "../linear/plasma.ts";
import {
  amplitudes,
  distance,
  envelopeOf,
  fieldsAt,
  FLOOR,
  roughWave,
  type Wave,
} from "../linear/wave.ts";
import { type Draw, rounded } from "./draw.ts";

const CELLS = 16;

/** A linear run ends at the first of these. */
const LONGEST = { ownPeriods: 20, fastestPeriods: 200, gain: 1e8 };

/** No particle's phase k x strays further from its unperturbed orbit. Errors go as the square. */
const LARGEST_PHASE_SHIFT = 0.03;
/** The same for harmonics, which start at the square of the seed. */
const LARGEST_HARMONIC_SHIFT = 1e-4;

/** A plasma is unstable if one of the grid's waves gains this much in the linear run. */
const UNSTABLE_GAIN = 100;
const STRONG_SEED = 0.01;

export interface Plan {
  linear: Trial;
  /** For an unstable plasma: a strong seed, and as many growth times as make a gain of 1e8. */
  saturation?: Trial;
}

export function planTrials({ plasma, velocityDimensions, model }: Draw): Plan {
  const longest = LONGEST.fastestPeriods * 2 * Math.PI / fastestFrequency(plasma);
  const waves = [roughWave(plasma, longest, 0.25)];
  let end = Math.min(longest, timeOfPeriods(plasma, waves[0]), timeOfGain(waves[0]));
  // Shorter waves that grow faster would swamp the seeded one, from rounding errors alone.
  for (let harmonic = 2; harmonic <= CELLS / 2; harmonic++) {
    waves.push(roughWave({ ...plasma, k: harmonic * plasma.k }, end, 0.5));
    end = Math.min(end, timeOfGain(waves.at(-1)!));
  }
  end = rounded(end);

  const sizes = waves.map((wave) => amplitudes(wave).subarray(0, Math.floor(end / wave.step) + 1));
  // Electrons have the largest charge over mass, which is 1, and are slower than light.
  const [shift, ...harmonicShifts] = sizes.map((size, i) =>
    (i + 1) * plasma.k *
    size.reduce((sum, force, n) => sum + force * (size.length - n) * waves[i].step ** 2, 0)
  );
  const seed = Math.min(
    1e-6,
    LARGEST_PHASE_SHIFT / shift,
    Math.sqrt(LARGEST_HARMONIC_SHIFT / largest(harmonicShifts)),
  );
  const common = { plasma, velocityDimensions };
  const linear = { ...common, model, end, cells: CELLS, seed: rounded(seed) };

  const gain = largest(sizes.map((size) => largest(size) / size[0]));
  if (gain < UNSTABLE_GAIN) return { linear };
  const saturation: Trial = {
    ...common,
    // A cancelled current would go on driving the plasma.
    model: plasma.magnetic ? "maxwell" : "poisson",
    end: rounded(end * Math.log(LONGEST.gain) / Math.log(gain)),
    cells: 2 * CELLS,
    seed: STRONG_SEED,
  };
  return { linear, saturation };
}

function timeOfGain(wave: Wave): number {
  const sizes = amplitudes(wave);
  const n = sizes.findIndex((size) => size > LONGEST.gain * sizes[0]);
  return n < 0 ? Infinity : n * wave.step;
}

/**
 * A wave's own phase advances by its change over its envelope, so a standing wave lasts half as long
 * again as a travelling one. Once it has died away, plasma periods are counted, in which it must stay
 * away.
 */
function timeOfPeriods(plasma: Plasma, wave: Wave): number {
  const frequency = plasmaFrequency(plasma);
  const envelope = envelopeOf(wave, 2 * Math.PI / frequency);
  let [phase, most] = [0, 0];
  for (let n = 1; n < envelope.length; n++) {
    most = Math.max(most, envelope[n]);
    phase += envelope[n] <= FLOOR * most
      ? frequency * wave.step
      : distance(fieldsAt(wave, n), fieldsAt(wave, n - 1)) / envelope[n];
    if (phase > 2 * Math.PI * LONGEST.ownPeriods) return n * wave.step;
  }
  return Infinity;
}
