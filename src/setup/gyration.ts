// Across a magnetic field, phase mixing undoes itself in every gyration. A basis must then hold the
// finest filaments on the way, or the filter damps a wave that in truth comes back.
import type { Case } from "../case/types.ts";
import { hasNoise } from "../case/formula.ts";
import type { Scales } from "./scales.ts";

export interface Gyration {
  /** The largest wavenumber in velocity that the initial profiles reach: 2 k / omega_c. */
  wavenumber: number;
  period: number;
  /** Whether a run of ordinary length will see a period. */
  isQuick: boolean;
}

/** Streaming along the field has wiped a wave out once its phases have spread by this much. */
const MIXED = 3.5;
/** In periods of the plasma oscillation. */
const LONGEST_PERIOD = 300;

/** Noise seeds every wave; those with at least this many cells count. */
const CELLS_PER_WAVE = 8;

/** In more than one dimension, holding all of those would cost too much for what is mostly a seed. */
function shortestNoise(
  c: Case,
  field: number[],
  least: number,
): { wavenumber: number; parallelShare: number } | undefined {
  const { cells, length } = c.domain;
  const [axis, ...others] = cells.flatMap((count, axis) => count > 1 ? [axis] : []);
  if (axis === undefined || others.length > 0 || !hasNoise(c)) return;
  return {
    wavenumber: Math.max(least, 2 * Math.PI * cells[axis] / (CELLS_PER_WAVE * length[axis])),
    parallelShare: (field[axis] / Math.hypot(...field)) ** 2,
  };
}

export function gyrationOf(c: Case, index: number, scales: Scales): Gyration | undefined {
  const { magnetic, plasmaFrequency, species } = scales;
  const { charge, mass } = c.species[index];
  if (!magnetic || charge === 0) return;
  const { mean } = magnetic;
  if (magnetic.parallelShare === undefined) return;
  const { wavenumber, parallelShare } = shortestNoise(c, mean, scales.wavenumber) ??
    { wavenumber: scales.wavenumber, parallelShare: magnetic.parallelShare };
  const frequency = c.fields.frequency_ratio * Math.abs(charge) / mass * Math.hypot(...mean);
  const period = 2 * Math.PI / frequency;
  const slowest = Math.sqrt(Math.min(...species[index].coldest));
  if (wavenumber * Math.sqrt(parallelShare) * slowest * period > MIXED) return;
  return {
    wavenumber: 2 * wavenumber * Math.sqrt(Math.max(0, 1 - parallelShare)) / frequency,
    period,
    isQuick: LONGEST_PERIOD * frequency > plasmaFrequency,
  };
}
