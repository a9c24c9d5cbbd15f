import type { Case } from "../case/types.ts";
import { spreadCells } from "../domain/spread.ts";
import { InputError } from "../errors.ts";
import { AXES } from "../scheme/diagnostics/frame_columns.ts";
import {
  cellCentre,
  combine,
  compileProfiles,
  type Component,
  type Point,
  type Profiles,
} from "../scheme/initial/profiles.ts";
import { UnfoldedBox } from "../scheme/initial/unfolded.ts";
import { distributionOf } from "./distribution.ts";
import { typicalAppliedB } from "./run_formulas.ts";
import { sourceParts } from "./source_parts.ts";

/** The initial state at one point. */
export interface State {
  species: Component[][];
  E: number[];
  B: number[];
}

/** The states at `distance` to the left and to the right of a point. */
export interface Flanks {
  left: State;
  right: State;
  distance: number;
}

/** The state at a cell's centre; for each axis, that in the next cells, and that very close by. */
export interface Sample extends State {
  beside: Flanks[];
  close: Flanks[];
  point: Point;
  appliedB: number[];
}

/** Every cell of a grid up to this size is checked, and an even spread of a larger one's. */
const MOST_CHECKED = 2 ** 20;
const MOST_SAMPLED = 2 ** 12;

/** Refuses a profile with a bad value in some cell. On a large grid this takes seconds. */
export function checkProfiles(c: Case, most = MOST_CHECKED): void {
  const profiles = withStandIns(c, false);
  for (const cell of spreadCells(c.domain.cells, most)) {
    const point = cellCentre(c, cell);
    checkState(c, stateAt(profiles, point), point);
  }
}

/** Samples the profiles for the choice of the defaults. */
export function sampleCase(c: Case): Sample[] {
  checkProfiles(c, MOST_SAMPLED);
  // Noise is a seed, and says nothing of the plasma's scales.
  const profiles = withStandIns(c, true);
  const appliedAt = typicalAppliedB(c);
  const box = new UnfoldedBox(c);
  const stateOf = (whole: number[]): State => {
    const { place, mirrored } = box.fold(whole);
    return mirrored.reduce(mirrorImage, stateAt(profiles, cellCentre(c, place)));
  };
  return Array.from(spreadCells(box.cells, MOST_SAMPLED), (cell) => {
    const state = stateOf(cell);
    const flanks = (share: number): Flanks[] =>
      box.cells.map((count, axis) => {
        const [left, right] = [cell[axis] - share, cell[axis] + share].map((place) => {
          // Nothing varies along an axis of one cell.
          if (count === 1) return state;
          if (place > -0.5 && place < count - 0.5) return stateOf(cell.with(axis, place));
          return box.periodic[axis]
            ? stateOf(cell.with(axis, (place + count) % count))
            : extrapolate(stateOf(cell.with(axis, 2 * cell[axis] - place)), state);
        });
        return { left, right, distance: share * box.length[axis] / count };
      });
    const point = cellCentre(c, box.fold(cell).place);
    return { ...state, beside: flanks(1), close: flanks(0.01), point, appliedB: appliedAt(point) };
  });
}

/** A formula counts as one more Maxwellian; a species with only sources, as an empty one of theirs. */
export function withStandIns(c: Case, quiet: boolean): Profiles {
  const profiles = compileProfiles(c, quiet);
  const species = profiles.species.map((maxwelliansAt, s): typeof maxwelliansAt => {
    const distribution = distributionOf(c, s);
    if (distribution) {
      return (point) => [...maxwelliansAt(point), distribution.standIn(point, quiet)];
    }
    if (c.species[s].maxwellian.length > 0) return maxwelliansAt;
    const empty = { ...combine(sourceParts(c, s)), density: 0 };
    return () => [empty];
  });
  return { ...profiles, species };
}

function mirrorImage({ species, E, B }: State, axis: number): State {
  const polar = (vector: number[]): number[] => vector.with(axis, -vector[axis]);
  return {
    species: species.map((parts) =>
      parts.map((part) => ({ ...part, velocity: polar(part.velocity) }))
    ),
    E: polar(E),
    B: polar(B).map((component) => -component),
  };
}

/** Beyond a wall, the straight line through the last two cells. */
function extrapolate(before: State, last: State): State {
  const line = (from: number[], to: number[]): number[] =>
    to.map((value, i) => 2 * value - from[i]);
  return {
    species: last.species.map((parts, s) =>
      parts.map((part, m) => {
        const { density, velocity, variance } = before.species[s][m];
        return {
          ...part,
          density: 2 * part.density - density,
          velocity: line(velocity, part.velocity),
          variance: line(variance, part.variance),
        };
      })
    ),
    E: line(before.E, last.E),
    B: line(before.B, last.B),
  };
}

export function stateAt(profiles: Profiles, point: Point): State {
  return {
    species: profiles.species.map((components) => components(point)),
    E: profiles.E(point),
    B: profiles.B(point),
  };
}

/** The products of larger or smaller numbers would leave the range in which sums are exact. */
const LARGEST = 1e20;

function checkState(c: Case, state: State, point: Point): void {
  const refuse = (key: string, value: number, rule: string): never => {
    const where = point.map((place, axis) => `${AXES[axis]} = ${Number(place.toPrecision(4))}`);
    const shown = Number(value.toPrecision(4));
    throw new InputError(
      `${c.name}: ${key} is ${shown} at ${where.join(", ")}; it must be ${rule}`,
    );
  };
  const checkSize = (key: () => string, values: number[]): void => {
    for (const value of values) {
      if (!(Math.abs(value) <= LARGEST)) {
        refuse(key(), value, `finite and at most ${LARGEST.toExponential()} in size everywhere`);
      }
    }
  };
  checkSize(() => "fields.E", state.E);
  checkSize(() => "fields.B", state.B);
  state.species.forEach((components, s) => {
    const { name, mass } = c.species[s];
    const keyOf = (m: number, setting: string): string =>
      `species.${name}.maxwellian.${m}.${setting}`;
    components.forEach(({ density, velocity, variance }, m) => {
      checkSize(() => keyOf(m, "density"), [density]);
      checkSize(() => keyOf(m, "velocity"), velocity);
      checkSize(() => keyOf(m, "temperature"), variance);
      const coldest = Math.min(...variance);
      if (coldest < 0) {
        refuse(keyOf(m, "temperature"), mass * coldest, "zero or positive everywhere");
      }
    });
    components.forEach((part, m) => {
      if (part.density >= 0 || isCovered(part, components)) return;
      refuse(
        keyOf(m, "density"),
        part.density,
        components.length === 1
          ? "zero or positive everywhere; add a background or lower the amplitude"
          : "small enough for the other Maxwellians to keep the distribution from turning negative",
      );
    });
  });
}

/** Whether the sum of all the Maxwellians stays positive, to 0.1% of one that is subtracted, around that one. */
function isCovered(subtracted: Component, all: Component[]): boolean {
  const valueAt = ({ density, velocity, variance }: Component, v: number[]): number =>
    variance.reduce(
      (value, own, axis) =>
        value * Math.exp(-((v[axis] - velocity[axis]) ** 2) / (2 * own)) / Math.sqrt(own),
      density,
    );
  const { velocity, variance } = subtracted;
  const lowest = 1e-3 * valueAt(subtracted, velocity);
  return velocity.every((centre, axis) =>
    [0, -1, 1, -2, 2, -3, 3].every((deviations) => {
      const v = velocity.with(axis, centre + deviations * Math.sqrt(variance[axis]));
      return all.reduce(
        (sum, part) => sum + (part.variance.includes(0) ? 0 : valueAt(part, v)),
        0,
      ) >= lowest;
    })
  );
}
