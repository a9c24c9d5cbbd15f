// What the applied fields and the accelerations will do to each species.
import { isPeriodic } from "../case/boundaries.ts";
import { expressionOf } from "../case/formula.ts";
import type { Case } from "../case/types.ts";
import { isDriven } from "../scheme/drive/applied.ts";
import { type RunFormula, runFormulasOf } from "../scheme/drive/formulas.ts";
import {
  atPoint,
  fastestFormula,
  historyOf,
  spreadCentres,
  spreadTimes,
} from "../scheme/drive/time_scale.ts";

export interface SpeciesDrive {
  /** For each axis, the mean square of the speed that the uneven part of the push gives. */
  swing: number[];
  /** The furthest gains of velocity, along each axis and to each side, by its even part. */
  excursions: number[][];
  /** The wavenumber in velocity at which one pulse's filaments meet the last pulse; 0 without pulses. */
  memory: number;
}

export interface DriveScales {
  species: SpeciesDrive[];
  /** The typical wavenumber of the push and of the sources; 0 if they are uniform. */
  wavenumber: number;
}

/** What the drive acts on. */
export interface Driven {
  plasmaFrequency: number;
  /** Of each species. */
  thermalSpeeds: number[];
  velocities: number[][];
  /** The mean of the plasma's own B, and whether anything varies at the start. */
  B: number[];
  isPerturbed: boolean;
}

const POINTS = 48;
const [FEWEST_TIMES, MOST_TIMES] = [256, 4096];
/** Below this share of its largest size, a push counts as off. */
const QUIET = 1e-3;

/** By point, then by time. */
type Table = Float64Array[];

export function driveScales(c: Case, plasma: Driven): DriveScales | undefined {
  const { E, B, current, accelerations, sources } = runFormulasOf(c);
  if (!isDriven(c) && sources.every((own) => own.length === 0)) return undefined;
  const frequency = fastestFormula(c)?.frequency ?? 0;
  const wanted = 2 ** Math.ceil(Math.log2(3 * frequency * c.time.end));
  const times = spreadTimes(c, Math.max(FEWEST_TIMES, Math.min(MOST_TIMES, wanted)));
  const points = spreadCentres(c, POINTS);
  const tabulate = (formula: RunFormula | undefined, at = points, when = times): Table => {
    if (!formula) return at.map(() => new Float64Array(when.length));
    const expression = expressionOf(formula.profile, c);
    return at.map((point) => historyOf(formula, atPoint(c, expression, point, true), when));
  };
  const uneven = [
    ...E,
    ...current,
    ...accelerations.flat(),
    ...sources.flat().map(({ rate }) => rate),
  ];
  const wavenumber = Math.max(
    0,
    ...uneven.filter(({ profile }) => typeof profile === "string").map((formula) =>
      wavenumberOf(c, points, (at) => tabulate(formula, at, spreadTimes(c, FEWEST_TIMES)))
    ),
  );
  const axes = [0, 1, 2];
  const [fields, currents] = [E, current].map((vector) => axes.map((d) => tabulate(vector[d])));
  const meanB = axes.map((d) => meanOverPoints(tabulate(B[d])).map((value) => value + plasma.B[d]));
  const species = c.species.map(({ charge, mass }, s): SpeciesDrive => {
    const perField = c.fields.frequency_ratio * charge / mass;
    const pushes = axes.map((d) =>
      tabulate(accelerations[s][d]).map((own, p) =>
        own.map((a, i) => a + perField * fields[d][p][i])
      )
    );
    const means = pushes.map(meanOverPoints);
    const sizes = pushes.map((table, d) => unevenness(table, means[d]));
    const response = Math.max(frequency, charge === 0 ? 0 : plasma.plasmaFrequency);
    const swing = axes.slice(0, c.domain.velocity_dimensions).map((d) => {
      const fromCurrent = response &&
        Math.abs(charge) / mass * largest(unevenness(currents[d])) / response;
      const push = largest(sizes[d]) + fromCurrent;
      // Particles stream out of a force, or turn round in its troughs, before it can do more.
      const rate = Math.max(
        response,
        wavenumber * plasma.thermalSpeeds[s],
        Math.sqrt(push * wavenumber) / 2,
      );
      return push === 0 ? 0 : (push / Math.max(rate, 1 / c.time.end)) ** 2;
    });
    const isShielded = charge !== 0 &&
      (c.fields.model === "maxwell" || c.fields.model === "ampere");
    const motion = {
      perField,
      means,
      meanB,
      restoring: isShielded ? plasma.plasmaFrequency ** 2 : 0,
    };
    const span = spanOfPulses(
      times,
      times.map((_, i) => Math.hypot(...sizes.map((size) => size[i]))),
      1 / (wavenumber * plasma.thermalSpeeds[s]),
      plasma.isPerturbed,
    );
    return {
      swing,
      excursions: excursionsOf(c, times, plasma.velocities[s], motion),
      memory: wavenumber * span,
    };
  });
  return { species, wavenumber };
}

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value));
}

function meanOverPoints(table: Table): Float64Array {
  const [first] = table;
  return first.map((own, i) =>
    own + table.reduce((sum, row) => sum + (row[i] - own), 0) / table.length
  );
}

/** At each time, the rms over the points of the departure from `means`. */
function unevenness(table: Table, means?: Float64Array): Float64Array {
  return table[0].map((_, i) =>
    Math.sqrt(table.reduce((sum, row) => sum + (row[i] - (means?.[i] ?? 0)) ** 2, 0) / table.length)
  );
}

function wavenumberOf(
  c: Case,
  points: number[][],
  tabulate: (points: number[][]) => Table,
): number {
  const { length, cells, origin } = c.domain;
  const here = tabulate(points);
  const squared = (sizes: Float64Array): number =>
    sizes.reduce((sum, size) => sum + size * size, 0);
  const spread = squared(unevenness(here, meanOverPoints(here)));
  let steepness = 0;
  cells.forEach((count, axis) => {
    if (count === 1) return;
    const [dx, middle] = [length[axis] / count, (origin?.[axis] ?? 0) + length[axis] / 2];
    const next = tabulate(
      points.map((point) => point.with(axis, point[axis] + (point[axis] < middle ? dx : -dx))),
    );
    steepness += squared(
      unevenness(next.map((row, p) => row.map((value, i) => (value - here[p][i]) / dx))),
    );
  });
  return spread > 0 ? Math.sqrt(steepness / spread) : 0;
}

/**
 * The time from the start of the first disturbance to the peak of the last, if a pause longer than
 * the time of phase mixing lies between them; else 0.
 */
function spanOfPulses(
  times: Float64Array,
  sizes: Float64Array,
  mixing: number,
  isPerturbed: boolean,
): number {
  const threshold = QUIET * largest(sizes);
  const pulses = isPerturbed ? [{ peak: 0, size: Infinity, end: 0 }] : [];
  sizes.forEach((size, i) => {
    if (!(size > threshold)) return;
    const last = pulses.at(-1);
    if (!last || times[i] - last.end > mixing + 1.5 * (times[1] - times[0])) {
      pulses.push({ peak: times[i], size, end: times[i] });
    } else {
      Object.assign(last, { end: times[i] }, size > last.size && { peak: times[i], size });
    }
  });
  return pulses.length < 2 ? 0 : pulses.at(-1)!.peak - pulses[0].peak;
}

interface Motion {
  perField: number;
  /** By axis, then by time: the mean acceleration and the mean B. */
  means: Float64Array[];
  meanB: Float64Array[];
  /** The squared frequency at which the plasma's own field pulls the species back. */
  restoring: number;
}

/** Follows the mean velocity, by the midpoint rule. Walls hold it back, so there it gains nothing. */
function excursionsOf(c: Case, times: Float64Array, start: number[], motion: Motion): number[][] {
  const { perField, means, meanB, restoring } = motion;
  const half = (times[1] - times[0]) / 2;
  const isFree = [0, 1, 2].map((d) => d >= c.domain.cells.length || isPeriodic(c, d));
  const [gain, shift] = [[0, 0, 0], [0, 0, 0]];
  const furthest = start.flatMap(() => [0, 1].map(() => start.map(() => 0)));
  const stiffness = 1 + half * half * restoring;
  times.forEach((_, i) => {
    const b = meanB.map((values) => half * perField * values[i] / stiffness);
    const r = gain.map((own, d) =>
      (own + half * (+isFree[d] * means[d][i] - restoring * shift[d])) / stiffness
    );
    const along = r[0] * b[0] + r[1] * b[1] + r[2] * b[2];
    const scale = 1 + b[0] * b[0] + b[1] * b[1] + b[2] * b[2];
    r.forEach((own, d) => {
      const [next, last] = [(d + 1) % 3, (d + 2) % 3];
      const middle = (own + r[next] * b[last] - r[last] * b[next] + along * b[d]) / scale;
      shift[d] += 2 * half * middle;
      gain[d] = 2 * middle - gain[d];
    });
    furthest.forEach((known, k) => {
      const [axis, sign] = [k >> 1, k % 2 ? 1 : -1];
      if (sign * gain[axis] > sign * known[axis]) furthest[k] = gain.slice(0, start.length);
    });
  });
  return furthest.filter((gains) => gains.some((gain) => gain !== 0));
}
