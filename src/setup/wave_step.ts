// The step that keeps fast waves in phase. The midpoint rule slows an oscillation by (omega dt)^2 / 12,
// which at the longest stable step adds up to a radian in 60 periods.
import type { ResolvedCase } from "../case/types.ts";
import { combine, type Component } from "../scheme/initial/profiles.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { listState, mean, varianceOf } from "./statistics.ts";

/** This phase in a step keeps a wave within 1.5% for 30 periods. */
const PHASE_PER_STEP = 0.03;
/** Fast waves matter from this share of the energy of all that the initial state perturbs. */
const LEAST_SHARE = 0.05;

/** Light with a smaller share of the amplitude may be out of phase unseen. */
const FAINTEST_LIGHT = 1e-3;

/** Only a run in one dimension is cheap enough to take so short a step unasked. */
export function waveStep(c: ResolvedCase, samples: Sample[], scales: Scales): number {
  if (c.domain.cells.filter((count) => count > 1).length > 1) return Infinity;
  const { plasmaFrequency, wavenumber, magnetic } = scales;
  const waveEnergy = [0, 1, 2].map((axis) => swingEnergy(c, scales, axis));
  const ratio = c.fields.frequency_ratio;
  const fast = waveEnergy.reduce((sum, energy) => sum + energy);
  // In a vacuum all of B is light.
  const slow = plasmaFrequency > 0 ? slowEnergy(c, samples) : 0;
  const isPerturbed = fast + slow > 0 ||
    samples.some((sample) => `${listState(sample)}` !== `${listState(samples[0])}`);
  const shareOf = (energy: number): number => fast + slow > 0 ? energy / (fast + slow) : 1;
  if (!isPerturbed || shareOf(fast) < LEAST_SHARE) return Infinity;
  const cyclotron = ratio * Math.hypot(...magnetic?.rms ?? []) *
    Math.max(0, ...c.species.map(({ charge, mass }) => Math.abs(charge) / mass));
  // Light errs half as much. A uniform field couples it to the other waves, unless it is far faster.
  const lightShare = (waveEnergy[1] + waveEnergy[2]) / (fast + slow);
  const coupling = cyclotron * plasmaFrequency ** 2 / Math.hypot(plasmaFrequency, wavenumber) ** 3;
  const isLight = c.fields.model === "maxwell" && magnetic !== undefined &&
    (plasmaFrequency === 0 || lightShare > LEAST_SHARE / 2 ||
      Math.hypot(...magnetic.mean) > 0 && coupling + Math.sqrt(lightShare || 0) > FAINTEST_LIGHT);
  return PHASE_PER_STEP /
    Math.hypot(
      plasmaFrequency,
      cyclotron,
      dopplerShift(c, samples, scales),
      isLight ? wavenumber / Math.SQRT2 : 0,
    );
}

/**
 * The fields meet a beam once in a step, so the error of the beam's own waves grows with the
 * frequency at which they pass. Each Maxwellian counts by its share of the plasma frequency.
 */
function dopplerShift(c: ResolvedCase, samples: Sample[], scales: Scales): number {
  if (scales.plasmaFrequency === 0) return 0;
  const axis = Math.max(0, c.domain.cells.findIndex((count) => count > 1));
  const squared = mean(samples, ({ species }) =>
    species.flatMap((parts, s) => {
      const { charge, mass } = c.species[s];
      return parts.map(({ density, velocity }) =>
        Math.abs(charge) * Math.sqrt(Math.abs(density) / mass) * velocity[axis] ** 2
      );
    }).reduce((sum, term) => sum + term, 0));
  return scales.wavenumber * Math.sqrt(squared / scales.plasmaFrequency / 2);
}

/** Twice the energy density of the oscillations along an axis; in light, the plasma has only a part. */
function swingEnergy(
  c: ResolvedCase,
  { species, wavenumber, plasmaFrequency }: Scales,
  axis: number,
): number {
  const kinetic = species.reduce(
    (sum, { whole, swing }, s) => sum + c.species[s].mass * whole.density * (swing[axis] ?? 0),
    0,
  );
  const isLight = c.fields.model === "maxwell" && axis > 0 && kinetic > 0;
  return isLight ? kinetic * (1 + (wavenumber / plasmaFrequency) ** 2) : kinetic;
}

/** Twice the energy density of the variations of B and of the flows. */
function slowEnergy(c: ResolvedCase, samples: Sample[]): number {
  let energy = 0;
  for (let d = 0; d < 3; d++) {
    energy += c.fields.frequency_ratio ** 2 * varianceOf(samples, ({ B }) => B[d]);
  }
  const flowEnergy = (fluids: Component[]): number =>
    mean(fluids, ({ density }) => Math.abs(density)) * fluids[0].velocity.reduce(
      (sum, _, d) => sum + varianceOf(fluids, ({ velocity }) => velocity[d]),
      0,
    );
  c.species.forEach(({ mass }, s) => {
    const points = samples.map(({ species }) => species[s]);
    // Where beams ripple unlike, the mean velocity varies too, but no wave has that energy.
    const ofParts = points[0].map((_, m) => flowEnergy(points.map((parts) => parts[m])));
    energy += mass * Math.min(flowEnergy(points.map(combine)), ofParts.reduce((a, b) => a + b));
  });
  return energy;
}
