// Where a species lies in velocity, and where the initial fields and currents will take it.
import { mirrorAxes } from "../case/boundaries.ts";
import type { Case } from "../case/types.ts";
import { combine } from "../scheme/initial/profiles.ts";
import { UnfoldedBox } from "../scheme/initial/unfolded.ts";
import { type Expected, expectedParts } from "./expected.ts";
import { type Gyration, gyrationOf } from "./gyration.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { mean } from "./statistics.ts";

/** One Maxwellian along one axis. `margin` is how far waves will carry it to each side. */
export interface Peak {
  velocity: number;
  deviation: number;
  margin: number;
  /** Its largest density, if it is there from the start. */
  density?: number;
  /** A basis that widens it to this deviation does not change the waves of the initial state. */
  harmlessBlur?: number;
}

export interface AxisFootprint {
  /** "streaming": the grid has cells along it. "turning": a magnetic force may mix it with those. */
  role: "streaming" | "turning" | "passive";
  peaks: Peak[];
  /** The axes into which a field that is there from the start turns this one. */
  turnsWith: number[];
  gyration?: Gyration;
}

export interface Footprint {
  spaceDimensions: number;
  axes: AxisFootprint[];
  /** No wave of the grid can tell a spread of velocities below this from none. */
  coldSpeed: number;
}

/** Where a Maxwellian has less than this share of its largest density, it does not count. */
const NEGLIGIBLE = 1e-6;
/** A field turns a species if its gyroradius is under this many times the box. */
const LARGEST_GYRORADIUS = 1;
/** The margin of a species with no heat and no motion at all, as a share of length times frequency. */
const AT_REST = 1e-12;

/** A spread of velocities is cold if k times it is below this share of the species' plasma frequency. */
const COLD = 0.15;
/**
 * A thin beam has slow waves of its own, which the rest of the plasma slows further. For those, the
 * spread counts against the beam's own plasma frequency, once the run is long enough to see it.
 */
const COLD_FOR_BEAM = 0.03;

export function footprintOf(
  c: Case,
  index: number,
  samples: Sample[],
  scales: Scales,
): Footprint {
  const { cells, length, velocity_dimensions: dimensions } = c.domain;
  const { swing, ringing } = scales.species[index];
  const parts: Expected[] = [
    ...presentParts(samples, index),
    ...expectedParts(c, index, samples, scales),
  ];
  const isMagnetic = scales.magnetic !== undefined && c.species[index].charge !== 0;
  const turned = turnedAxes(c, index, scales);
  const gyration = gyrationOf(c, index, scales);
  const pushed = pressureSpeed(c, index, samples);
  const margins = swing.map((squared, axis) =>
    Math.max(
      Math.sqrt(2 * Math.max(0, squared - ringing[axis] ** 2)),
      axis < cells.length ? pushed : 0,
      AT_REST * length[0] * (scales.plasmaFrequency || 1 / c.time.end),
    )
  );
  const { charge, mass } = c.species[index];
  const frequencyAt = (density: number): number =>
    Math.abs(charge) * Math.sqrt(Math.abs(density) / mass);
  const harmlessBlur = (density: number): number =>
    Math.max(COLD_FOR_BEAM * frequencyAt(density), 1 / c.time.end) / scales.wavenumber;
  const straight = (axis: number): Peak[] =>
    parts.flatMap(({ density, velocity, variance, margin }) =>
      [...new Set([0, 2 * ringing[axis]])].map((shift) => ({
        velocity: velocity[axis] + shift,
        deviation: Math.sqrt(variance[axis]),
        margin: margins[axis] + (margin?.[axis] ?? 0),
        density,
        harmlessBlur: density && cells[axis] > 1 ? harmlessBlur(density) : undefined,
      }))
    );
  // Each Maxwellian circles the E x B drift, and shows each of its widths along each axis.
  const circling = (axis: number): Peak[] =>
    parts.flatMap(({ density, velocity, variance, margin: own }) => {
      const drift = scales.magnetic!.drift;
      const radius = Math.hypot(...turned.map((d) => velocity[d] - drift[d])) +
        2 * Math.hypot(...turned.map((d) => ringing[d]));
      const variances = turned.map((d) => variance[d]);
      const margin = Math.max(...turned.map((d) => margins[d] + (own?.[d] ?? 0)));
      return [Math.min(...variances), Math.max(...variances)].flatMap((own) =>
        [-radius, radius].map((shift) => ({
          velocity: drift[axis] + shift,
          deviation: Math.sqrt(own),
          margin,
          density,
        }))
      );
    });
  const mirrored = mirrorAxes(c, c.species[index]);
  const withImages = (peaks: Peak[], axis: number): Peak[] =>
    mirrored.includes(axis)
      ? [...peaks, ...peaks.map((peak) => ({ ...peak, velocity: -peak.velocity }))]
      : peaks;
  const shortest = Math.PI * Math.max(...cells.map((count, axis) => count / length[axis]));
  return {
    spaceDimensions: cells.length,
    coldSpeed: COLD * frequencyAt(scales.species[index].whole.density) / shortest,
    axes: [0, 1, 2].slice(0, dimensions).map((axis) => ({
      role: cells[axis] > 1 || axis === 0 ? "streaming" : isMagnetic ? "turning" : "passive",
      ...turned.includes(axis)
        ? {
          peaks: withImages(circling(axis), axis),
          turnsWith: turned.filter((d) => d !== axis),
          gyration,
        }
        : { peaks: withImages(straight(axis), axis), turnsWith: [] },
    })),
  };
}

/** The species' Maxwellians at all the samples where they count; those that repeat, once. Each has its largest density. */
function presentParts(samples: Sample[], index: number): Sample["species"][0] {
  const found = new Map<string, Sample["species"][0][0]>();
  samples[0].species[index].forEach((_, m) => {
    const parts = samples.map(({ species }) => species[index][m]);
    const largest = parts.reduce((most, { density }) => Math.max(most, Math.abs(density)), 0);
    for (const part of parts) {
      if (!part.isStandIn && Math.abs(part.density) >= NEGLIGIBLE * largest) {
        found.set(`${part.velocity} ${part.variance}`, { ...part, density: largest });
      }
    }
  });
  return [...found.values()];
}

function turnedAxes(c: Case, index: number, { magnetic, species }: Scales): number[] {
  if (!magnetic) return [];
  const { charge, mass } = c.species[index];
  const { velocity, variance } = species[index].whole;
  const speed = Math.sqrt(velocity.reduce((sum, u, axis) => sum + u * u + variance[axis], 0));
  const perField = c.fields.frequency_ratio * Math.abs(charge) / mass;
  const strongest = Math.max(...magnetic.rms);
  const isStrong = magnetic.rms.map((field) =>
    field > 0.1 * strongest &&
    perField * field * LARGEST_GYRORADIUS * Math.max(...new UnfoldedBox(c).length) > speed
  );
  const axes = velocity.map((_, axis) => axis);
  return axes.filter((axis) => axes.some((other) => other !== axis && isStrong[3 - axis - other]));
}

/** The speed that the unevenness of the whole plasma's pressure can give a species colder than that. */
function pressureSpeed(c: Case, index: number, samples: Sample[]): number {
  if (c.species[index].charge === 0) return 0;
  const total =
    (value: (state: Sample["species"][0][0], mass: number) => number) => (sample: Sample) =>
      c.species.reduce((sum, { mass }, s) => sum + value(combine(sample.species[s]), mass), 0);
  const pressures = samples.map(
    total(({ density, variance }, mass) => mass * density * variance[0]),
  );
  const average = pressures.reduce((sum, pressure) => sum + pressure) / pressures.length;
  const spread = pressures.reduce((sum, pressure) => sum + (pressure - average) ** 2, 0) /
    pressures.length;
  const inertia = mean(samples, total(({ density }, mass) => mass * density));
  return average > 0 ? Math.sqrt(Math.min(average, spread / average) / inertia) : 0;
}
