// Profiles that do not join up across a periodic box. No grid resolves the jump or the kink.
import { isPeriodic, particleSides } from "../case/boundaries.ts";
import { AXES } from "../case/report.ts";
import { cellCentre } from "../case/sections/domain.ts";
import { advise, type Setting } from "../case/settings.ts";
import type { Case } from "../case/types.ts";
import { type NamedProfile, namedProfiles, spanOf } from "./named_profiles.ts";
import { type Sample, type State, stateAt, withStandIns } from "./sample.ts";

/** A jump counts from this share of a profile's range, and a kink from this share of its steepest slope. */
const [LARGEST_JUMP, LARGEST_KINK] = [0.01, 0.1];
/** A profile that has a step of this share of its range inside the box is meant to have steps. */
const DELIBERATE_STEP = 0.45;
/** Where a Maxwellian has less than this share of its largest density, its velocity and heat do not count. */
const ABSENT = 1e-6;
/** In cells: the distance over which a slope is taken. */
const CLOSE = 3e-3;
/** Where the lines that cross the box lie, as shares of the other axes. Few profiles vanish on all. */
const LINES = [0.13, 0.31, 0.59, 0.83];

interface Varying extends NamedProfile {
  range: number;
  /** The largest change from one cell to the next. */
  steepest: number;
  leastDensity: number;
}

/** The worst profile if the axis were this many cells long, in units of what is allowed. */
type Mismatch = (cells: number) => { worst: number; key: string; isJump: boolean };

export function periodicityWarnings(c: Case, samples: Sample[]): string[] {
  return c.domain.cells.flatMap((count, axis) => {
    if (count === 1 || !isPeriodic(c, axis)) return [];
    const mismatch = mismatchAlong(c, axis, varyingProfiles(c, axis, samples));
    const { worst, key, isJump } = mismatch(count);
    if (!(worst > 1)) return [];
    const reason = `${isJump ? key : `the slope of ${key}`} does not join up across the periodic ` +
      `box along ${AXES[axis]}`;
    const joining = joiningCells(mismatch, count);
    return advise(reason, joining ? lengthSetting(c, axis, joining) : mirrorSetting(c, axis));
  });
}

function varyingProfiles(c: Case, axis: number, samples: Sample[]): Varying[] {
  const half = c.domain.cells[axis] / 2;
  return namedProfiles(c).flatMap((profile) => {
    const { of, part } = profile;
    const { range, size } = spanOf(samples, of);
    if (!(range > 1e-13 * size)) return [];
    // Slopes close by never cross the edge of the box; a step shows only between neighbours.
    const steps = samples.map((sample) => Math.abs(of(sample.beside[axis].right) - of(sample)));
    const slopes = samples.map(({ close: { [axis]: { left, right, distance } } }) =>
      Math.abs(of(right) - of(left)) / distance * c.domain.length[axis] / (4 * half)
    );
    const isStepped = steps.filter((step, i) => step > DELIBERATE_STEP * range + 2 * slopes[i])
      .length > 1.5 * samples.length / (2 * half);
    if (isStepped) return [];
    const densest = part ? spanOf(samples, (state) => part(state).density).size : 0;
    return { ...profile, range, steepest: Math.max(...slopes), leastDensity: ABSENT * densest };
  });
}

function mismatchAlong(c: Case, axis: number, varying: Varying[]): Mismatch {
  const profiles = withStandIns(c, true);
  const { cells } = c.domain;
  const lines = cells.length === 1 ? [0] : LINES;
  /** On each line, three states just inside a face. */
  const inside = (face: number, inwards: number): State[][] =>
    lines.map((share) =>
      [CLOSE, 2 * CLOSE, 3 * CLOSE].map((depth) => {
        const place = cells.map((count, d) =>
          d === axis ? face + inwards * depth - 0.5 : Math.floor(share * count)
        );
        return stateAt(profiles, cellCentre(c, place));
      })
    );
  const lower = inside(0, 1);
  return (count) => {
    const upper = inside(count, -1);
    let found = { worst: 0, key: "", isJump: true };
    for (const { key, of, part, range, steepest, leastDensity } of varying) {
      lower.forEach((states, line) => {
        const ends = [states, upper[line]];
        if (part && ends.every(([state]) => Math.abs(part(state).density) < leastDensity)) return;
        const [first, last] = ends.map((states) => atFace(states.map(of)));
        const jump = Math.abs(first.value - last.value) / (LARGEST_JUMP * range);
        // A weak ripple on a large mean has a slope that rounding blurs.
        const blur = 1e-14 * Math.abs(first.value) / CLOSE;
        const kink = Math.abs(first.slope + last.slope) / (LARGEST_KINK * steepest + blur) || 0;
        const worst = Number.isNaN(jump) ? Infinity : Math.max(jump, kink);
        if (worst > found.worst) found = { worst, key, isJump: jump > 1 };
      });
    }
    return found;
  };
}

/** From the parabola through three values inside. The slope is inwards, for each cell. */
function atFace([a, b, c]: number[]): { value: number; slope: number } {
  return { value: 3 * (a - b) + c, slope: (5 * (b - a) - 3 * (c - b)) / (2 * CLOSE) };
}

/** The nearest length, in cells and within a factor of two, at which every profile repeats. */
function joiningCells(mismatch: Mismatch, count: number): number | undefined {
  const trials = Array.from({ length: 601 }, (_, i) => count * 2 ** (i / 300 - 1));
  const gaps = trials.map((cells) => mismatch(cells).worst);
  const dips = trials.flatMap((_, i) =>
    gaps[i] <= (gaps[i - 1] ?? Infinity) && gaps[i] < (gaps[i + 1] ?? Infinity) ? [i] : []
  );
  for (const dip of dips.sort((a, b) => Math.abs(a - 300) - Math.abs(b - 300)).slice(0, 8)) {
    let [low, high] = [trials[dip] * 2 ** (-1 / 300), trials[dip] * 2 ** (1 / 300)];
    for (let round = 0; round < 50; round++) {
      const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
      if (mismatch(left).worst < mismatch(right).worst) high = right;
      else low = left;
    }
    if (mismatch(low).worst < 0.01) return low;
  }
}

function lengthSetting({ domain: { length, cells } }: Case, axis: number, count: number): Setting {
  const joining = Number((length[axis] * count / cells[axis]).toPrecision(6));
  return { key: "domain.length", value: `[${length.with(axis, joining).join(", ")}]` };
}

function mirrorSetting(c: Case, axis: number): Setting {
  const sides = particleSides(c).with(axis, ["reflect", "reflect"]);
  const shown = sides.map(([lower, upper]) =>
    lower === upper ? `"${lower}"` : `["${lower}", "${upper}"]`
  );
  return { key: "domain.boundaries", value: `[${shown.join(", ")}]` };
}
