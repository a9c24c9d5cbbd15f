// The Maxwellians that a species does not start with, but that its basis will have to hold.
import { compileProfile } from "../case/formula.ts";
import type { Case, Profile } from "../case/types.ts";
import type { BasisShape } from "../hermite/shape.ts";
import { exchange } from "../scheme/collisions/exchange.ts";
import { Change } from "../scheme/collisions/fluid.ts";
import { type Pair, pairsOf } from "../scheme/collisions/frequency.ts";
import { spreadCentres } from "../scheme/drive/time_scale.ts";
import { combine, type Component } from "../scheme/initial/profiles.ts";
import { distributionOf } from "./distribution.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { sourceParts } from "./source_parts.ts";

export interface Expected extends Pick<Component, "velocity" | "variance"> {
  /** Unless given, it may hold the whole species. */
  density?: number;
  /** For each axis, how much further than its own five deviations the plasma reaches. */
  margin?: number[];
  /** Whether the whole species gets there so slowly that a uniform basis can follow. */
  isGradual?: boolean;
  /** It only marks how far a formula reaches, and how fine it is. */
  isOfFormula?: boolean;
}

/** A basis is reviewed every few steps; it cannot follow collisions that are faster. */
const STEPS_TO_FOLLOW = 8;
/** As a share of the largest density. */
const NEAR_VACUUM = 0.1;
/** In deviations. The Maxwellian that collisions lead to stays, so its tails are worth holding to 1e-7. */
const RELAXED_MARGIN = 0.8;
/** The symmetric basis keeps a Maxwellian's spectrum up to this many 1 / sigma. */
const SPECTRUM = 5;

export function expectedParts(
  c: Case,
  index: number,
  samples: Sample[],
  scales: Scales,
): Expected[] {
  const own = [
    ...ofFormula(c, index),
    ...sourceParts(c, index),
    ...afterOwnCollisions(c, index, samples, scales),
    ...afterExchange(c, index, scales),
  ];
  const drive = scales.drive?.species[index];
  if (!drive) return own;
  const { velocity, variance } = scales.species[index].whole;
  const carried = drive.excursions.map((gain) => ({
    velocity: velocity.map((mean, axis) => mean + gain[axis]),
    variance,
    isGradual: true,
  }));
  // An echo needs the filaments of the whole bulk, as fine as they get.
  const filaments = drive.memory === 0 ? [] : [-2, 2].map((deviations) => ({
    density: 0,
    velocity: velocity.map((mean, axis) =>
      c.domain.cells[axis] > 1 ? mean + deviations * Math.sqrt(variance[axis]) : mean
    ),
    variance: variance.map((own, axis) =>
      c.domain.cells[axis] > 1 ? (1 / Math.sqrt(own) + drive.memory / SPECTRUM) ** -2 : own
    ),
  }));
  return [...own, ...carried, ...filaments];
}

/** Whether a uniform basis that starts like this can hold or follow them all. */
export function followsAll({ centre, variance }: BasisShape, parts: Expected[]): boolean {
  return parts.every((part) =>
    part.isGradual ||
    !part.isOfFormula && variance.every((own, axis) =>
        part.variance[axis] >= 0.6 * own && part.variance[axis] <= 1.4 * own &&
        (part.velocity[axis] - centre[axis]) ** 2 <= own
      )
  );
}

/** A gas that spreads into a vacuum leaves cells whose Maxwellian no one uniform basis can hold. */
export function collidesNearVacuum(c: Case, index: number, samples: Sample[]): boolean {
  if (!pairsOf(c).some(({ first, second }) => first === index || second === index)) return false;
  const densities = samples.map(({ species }) => combine(species[index]).density);
  return Math.min(...densities) < NEAR_VACUUM * Math.max(...densities);
}

/** For a basis that never changes, they all count as Maxwellians that the species has already. */
export function widenedFor(parts: Expected[], index: number, scales: Scales): Scales {
  const own = scales.species[index];
  const hottest = own.hottest.map((known, axis) =>
    parts.filter(({ isOfFormula }) => !isOfFormula).reduce(
      (most, { velocity, variance }) =>
        Math.max(most, variance[axis] + (velocity[axis] - own.whole.velocity[axis]) ** 2 / 2),
      known,
    )
  );
  return { ...scales, species: scales.species.with(index, { ...own, hottest }) };
}

function ofFormula(c: Case, index: number): Expected[] {
  const surveys = new Set(distributionOf(c, index)?.nodes.map(({ survey }) => survey));
  return [...surveys].filter(({ density }) => density !== 0).flatMap(({ axes }) => {
    const variance = axes.map(({ finest }) => finest * finest);
    return [
      {
        velocity: axes.map(({ extent: [low, high] }) => (low + high) / 2),
        variance,
        margin: axes.map(({ extent: [low, high], finest }) =>
          Math.max(0, (high - low) / 2 - 5 * finest)
        ),
      },
      ...[0, 1].map((side) => ({
        velocity: axes.map(({ bulk, extent, finest }) =>
          side === 0
            ? Math.max(bulk[0], Math.min(bulk[1], extent[0] + 5 * finest))
            : Math.min(bulk[1], Math.max(bulk[0], extent[1] - 5 * finest))
        ),
        variance,
      })),
    ].map((marker) => ({ ...marker, isOfFormula: true }));
  });
}

export function largestFrequency(c: Case, profile: Profile): number {
  const frequency = compileProfile(profile, c);
  return spreadCentres(c, 256).reduce(
    (most, [x, y = 0, z = 0]) => Math.max(most, frequency(x, y, z)),
    0,
  );
}

/** An estimate from above, before the basis is known. */
function roughStep({ domain: { cells, length }, time, output }: Case, scales: Scales): number {
  const crossings = scales.species.flatMap(({ whole }) =>
    cells.map((count, axis) =>
      count > 1 ? length[axis] / count / (6 * Math.sqrt(whole.variance[axis])) : Infinity
    )
  );
  return Math.min(output.every, time.step ?? Math.min(0.2 / scales.plasmaFrequency, ...crossings));
}

function isGradual(c: Case, { model, frequency }: Pair, scales: Scales): boolean {
  const exponent = STEPS_TO_FOLLOW * roughStep(c, scales) * largestFrequency(c, frequency.profile);
  return model === "dougherty" && exponent < 0.2;
}

/** Each place relaxes to the Maxwellian of its own moments. */
function afterOwnCollisions(c: Case, index: number, samples: Sample[], scales: Scales): Expected[] {
  const pair = pairsOf(c).find(({ first, second }) => first === index && second === index);
  if (!pair) return [];
  const gradual = isGradual(c, pair, scales);
  const densest = samples.reduce(
    (most, { species }) => Math.max(most, combine(species[index]).density),
    0,
  );
  return samples.flatMap(({ species: { [index]: parts } }) => {
    const { density, velocity, variance } = combine(parts);
    const mean = variance.reduce((sum, own) => sum + own) / variance.length;
    const isRelaxed = parts.length === 1 && !parts[0].isStandIn &&
      variance.every((own) => own === variance[0]);
    return isRelaxed || density <= 1e-6 * densest ? [] : [{
      velocity,
      variance: variance.map(() => mean),
      margin: variance.map(() => RELAXED_MARGIN * Math.sqrt(mean)),
      isGradual: gradual,
    }];
  });
}

/** The species' mean state, as it exchanges momentum and heat with each partner in turn. */
function afterExchange(c: Case, index: number, scales: Scales): Expected[] {
  const pairs = pairsOf(c).filter(({ first, second }) =>
    first !== second && [first, second].includes(index)
  );
  // On a coarse ladder, a later end mostly leaves the basis as it was.
  const end = 4 ** Math.ceil(Math.log2(c.time.end) / 2);
  const soon = STEPS_TO_FOLLOW * roughStep(c, scales);
  return pairs.flatMap((pair) =>
    [soon, end / 16, end / 4, end].map((time) => {
      const both = [pair.first, pair.second];
      const changes = both.map((s) => meanState(scales, s));
      const exponent = time * largestFrequency(c, pair.frequency.profile);
      if (changes.every(({ fluid }) => fluid.isPresent)) {
        // BGK adds a Maxwellian that is about as far as the end of the way.
        const masses = both.map((s) => c.species[s].mass);
        exchange(changes[0], changes[1], masses, pair.model === "bgk" ? 1 + exponent : exponent);
      }
      const own = changes[both.indexOf(index)];
      const { variance } = scales.species[index].whole;
      return {
        velocity: variance.map((_, axis) => own.velocity(axis)),
        variance: variance.map(() => own.variance),
        isGradual: pair.model === "dougherty" && time > soon,
      };
    })
  );
}

function meanState({ species }: Scales, index: number): Change {
  const { whole: { density, velocity }, local } = species[index];
  const change = new Change(velocity.length);
  change.fluid.density = density;
  change.fluid.velocity.set(velocity);
  change.fluid.variance = local.reduce((sum, own) => sum + own) / local.length;
  return change;
}
