// The plasma's own scales, from which the defaults follow.
import { mirrorAxes } from "../case/boundaries.ts";
import { hasOwnFields } from "../case/sections/applied.ts";
import type { Case } from "../case/types.ts";
import { combine, type Component } from "../scheme/initial/profiles.ts";
import { UnfoldedBox } from "../scheme/initial/unfolded.ts";
import { type DriveScales, driveScales } from "./drive_scales.ts";
import { type MagneticScales, magneticScales } from "./magnetic_scales.ts";
import type { Sample, State } from "./sample.ts";
import { isUniform, listState, mean, slope, varianceOf } from "./statistics.ts";

export interface SpeciesScales {
  /** Over the whole box, so that flows and beams count towards the variance. */
  whole: Component;
  /** For each axis, the mean of the variance at a point, to which only beams add. */
  local: number[];
  /** For each axis, the largest variance of any of its Maxwellians anywhere. */
  hottest: number[];
  /** For each axis, the square of the speed that unbalanced forces will give the species. */
  swing: number[];
  /** Of that, the signed amplitude with which a net current or mean field makes the whole species ring. */
  ringing: number[];
  /** For each axis, the smallest variance of any of its Maxwellians anywhere. */
  coldest: number[];
  /** For each axis, the square of the speed that it may gain as the species stream through each other. */
  slip: number[];
}

export interface Scales {
  species: SpeciesScales[];
  plasmaFrequency: number;
  /** The typical wavenumber of the profiles, and at least that of the box. */
  wavenumber: number;
  /** The rms of the charge density about its mean. */
  charge: number;
  /** Left out where there is no magnetic force. */
  magnetic?: MagneticScales;
  /** Left out where nothing is applied, and there is no source. */
  drive?: DriveScales;
}

/** The sum over all Maxwellians of charge times density times `value`. */
export function chargeMoment(c: Case, state: State, value: (part: Component) => number): number {
  let sum = 0;
  state.species.forEach((parts, s) => {
    for (const part of parts) sum += c.species[s].charge * part.density * value(part);
  });
  return sum;
}

export function measureScales(c: Case, samples: Sample[]): Scales {
  const wholes = c.species.map((_, s) => {
    const whole = combine(samples.flatMap((sample) => sample.species[s]));
    for (const axis of mirrorAxes(c, c.species[s])) {
      whole.variance[axis] += whole.velocity[axis] ** 2;
      whole.velocity[axis] = 0;
    }
    return { ...whole, density: whole.density / samples.length };
  });
  const plasmaFrequency = !hasOwnFields(c) ? 0 : Math.sqrt(
    c.species.reduce(
      (sum, { charge, mass }, s) => sum + charge * charge / mass * wholes[s].density,
      0,
    ),
  );
  const wavenumber = typicalWavenumber(c, samples);
  const charge = Math.sqrt(varianceOf(samples, (sample) => chargeMoment(c, sample, () => 1)));
  const field = { plasmaFrequency, wavenumber, charge };
  const driven = drivenSwing(c, samples, field);
  const [meanE, meanB] = (["E", "B"] as const).map((name) =>
    [0, 1, 2].map((d) => mean(samples, (sample) => sample[name][d]))
  );
  const drive = driveScales(c, {
    plasmaFrequency,
    thermalSpeeds: wholes.map(({ variance }) => Math.sqrt(Math.max(...variance))),
    velocities: wholes.map(({ velocity }) => velocity),
    B: meanB,
    isPerturbed: !isUniform(samples),
  });
  const slips = slipSpeeds(c, wholes, plasmaFrequency);
  const meanCurrent = [0, 1, 2].map((d) =>
    wholes.reduce(
      (sum, { density, velocity }, s) => sum + c.species[s].charge * density * (velocity[d] ?? 0),
      0,
    )
  );
  // Only Ampere's law gives E a mean.
  const isRinging = c.fields.model === "maxwell" || c.fields.model === "ampere";
  const species = wholes.map((whole, s) => {
    const perField = c.fields.frequency_ratio * c.species[s].charge / c.species[s].mass;
    const [u, B] = [[...whole.velocity, 0, 0], meanB];
    const force = [0, 1, 2].map((d) =>
      meanE[d] + u[(d + 1) % 3] * B[(d + 2) % 3] - u[(d + 2) % 3] * B[(d + 1) % 3]
    );
    const response = plasmaFrequency ** 2 + (perField * Math.hypot(...B)) ** 2;
    return {
      whole,
      slip: slips[s],
      ringing: whole.velocity.map((_, d) =>
        perField * plasmaFrequency === 0 || c.fields.cancel_mean_current || !isRinging
          ? 0
          : -c.species[s].charge / c.species[s].mass * meanCurrent[d] / plasmaFrequency ** 2
      ),
      coldest: whole.velocity.map((_, d) =>
        samples.reduce(
          (least, { species }) => Math.min(least, ...species[s].map((part) => part.variance[d])),
          Infinity,
        )
      ),
      local: whole.velocity.map((_, d) =>
        mean(samples, ({ species }) => combine(species[s]).variance[d])
      ),
      hottest: whole.velocity.map((_, d) =>
        samples.reduce(
          (most, { species }) => Math.max(most, ...species[s].map((part) => part.variance[d])),
          0,
        )
      ),
      swing: whole.velocity.map((_, d) =>
        (perField * plasmaFrequency === 0
          ? 0
          : perField ** 2 * (driven[d] + force[d] ** 2 / response)) +
        (drive?.species[s].swing[d] ?? 0)
      ),
    };
  });
  const withApplied = samples.map((sample) => ({
    ...sample,
    B: sample.B.map((own, d) => own + sample.appliedB[d]),
  }));
  return {
    ...field,
    wavenumber: Math.max(wavenumber, drive?.wavenumber ?? 0),
    species,
    magnetic: magneticScales(c, withApplied),
    drive,
  };
}

/** A species may lose its own drift, or swing in a wave that holds the energy of all the drifts. */
function slipSpeeds(c: Case, wholes: Component[], plasmaFrequency: number): number[][] {
  const masses = c.species.map(({ charge, mass }, s) =>
    charge === 0 ? 0 : mass * wholes[s].density
  );
  const weighted = (value: (whole: Component) => number): number =>
    wholes.reduce((sum, whole, s) => sum + masses[s] * value(whole), 0);
  return c.species.map(({ charge, mass }, s) =>
    wholes[s].velocity.map((own, d) => {
      if (charge * plasmaFrequency === 0) return 0;
      const centre = weighted(({ velocity }) => velocity[d]) / weighted(() => 1);
      const energy = weighted(({ velocity }) => (velocity[d] - centre) ** 2);
      return Math.max((own - centre) ** 2, energy * (charge / mass / plasmaFrequency) ** 2);
    })
  );
}

/**
 * For each axis, the mean square of E / omega in the oscillations that the start sets off: those
 * of its own E, and those of a current that curl B does not balance.
 */
function drivenSwing(
  c: Case,
  samples: Sample[],
  scales: Omit<Scales, "species" | "magnetic">,
): number[] {
  const { frequency_ratio: ratio, cancel_mean_current, E, model } = c.fields;
  const dimensions = c.domain.cells.length;
  const plasma = scales.plasmaFrequency ** 2;
  return [0, 1, 2].map((d) => {
    const [next, last] = [(d + 1) % 3, (d + 2) % 3];
    const isLight = model === "maxwell" && (d >= dimensions || dimensions > 1);
    const wave = plasma + (isLight ? scales.wavenumber ** 2 : 0);
    const imbalance = (sample: Sample): number =>
      slope(sample, next, ({ B }) => B[last]) - slope(sample, last, ({ B }) => B[next]) -
      chargeMoment(c, sample, ({ velocity }) => velocity[d] ?? 0) / ratio;
    const own = E
      ? varianceOf(samples, (sample) => sample.E[d]) / wave
      : +(d < dimensions) * (scales.charge / ratio / scales.wavenumber) ** 2 / dimensions / plasma;
    const ringing = cancel_mean_current || model === "poisson"
      ? 0
      : (mean(samples, imbalance) / plasma) ** 2;
    if (model === "poisson" && d >= dimensions) return 0;
    return own + varianceOf(samples, imbalance) / wave ** 2 + ringing;
  });
}

function typicalWavenumber(c: Case, samples: Sample[]): number {
  const { length, cells } = new UnfoldedBox(c);
  const box = 2 * Math.PI / Math.max(...length.filter((_, axis) => cells[axis] > 1), 0);
  const values = samples.map(listState);
  const steepness = values[0].map(() => 0);
  for (const { beside } of samples) {
    for (const { left, right, distance } of beside) {
      const before = listState(left);
      listState(right).forEach((after, i) =>
        steepness[i] += ((after - before[i]) / (2 * distance)) ** 2
      );
    }
  }
  const wavenumbers = steepness.map((sum, i) => {
    const average = values.reduce((total, row) => total + row[i], 0) / values.length;
    const spread = values.reduce((total, row) => total + (row[i] - average) ** 2, 0);
    return sum > 0 && spread > 0 ? Math.sqrt(sum / spread) : 0;
  });
  return Math.max(box < Infinity ? box : 2 * Math.PI / length[0], ...wavenumbers);
}

/** The shortest scale that the plasma is likely to develop, and that the grid resolves well. */
export function activeWavenumber(c: Case, thermalSpeed: number, scales: Scales): number {
  const { length, cells } = c.domain;
  const resolved = Math.max(...cells.map((count, axis) => Math.PI / 8 * count / length[axis]));
  return Math.max(
    scales.wavenumber,
    Math.min(resolved, 0.3 * scales.plasmaFrequency / thermalSpeed),
  );
}
