import type { Case } from "../case/types.ts";
import { product, unravel } from "../domain/tiles.ts";
import { InputError } from "../errors.ts";
import { AXES } from "../scheme/diagnostics/frame_columns.ts";
import {
  cellCentre,
  compileProfiles,
  type Component,
  type Point,
  type Profiles,
} from "../scheme/initial/profiles.ts";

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
}

/** Every cell of a grid up to this size is checked, and an even spread of a larger one's. */
const MOST_CHECKED = 2 ** 20;
const MOST_SAMPLED = 2 ** 12;

/** Refuses a profile with a bad value in some cell. On a large grid this takes seconds. */
export function checkProfiles(c: Case, most = MOST_CHECKED): void {
  const profiles = compileProfiles(c);
  for (const point of spreadPoints(c, most)) checkState(c, stateAt(profiles, point), point);
}

/** Samples the profiles for the choice of the defaults. */
export function sampleCase(c: Case): Sample[] {
  checkProfiles(c, MOST_SAMPLED);
  // Noise is a seed, and says nothing of the plasma's scales.
  const profiles = compileProfiles(c, true);
  return Array.from(spreadPoints(c, MOST_SAMPLED), (point) => {
    const { length, cells, origin } = c.domain;
    const flanks = (share: number): Flanks[] =>
      point.map((position, axis) => {
        const distance = share * length[axis] / cells[axis];
        const start = origin?.[axis] ?? 0;
        // Nothing varies along an axis of one cell.
        const [left, right] = [-distance, distance].map((shift) =>
          stateAt(
            profiles,
            cells[axis] === 1
              ? point
              : point.with(axis, start + (position - start + shift + length[axis]) % length[axis]),
          )
        );
        return { left, right, distance };
      });
    return { ...stateAt(profiles, point), beside: flanks(1), close: flanks(0.01) };
  });
}

function stateAt(profiles: Profiles, point: Point): State {
  return {
    species: profiles.species.map((components) => components(point)),
    E: profiles.E(point),
    B: profiles.B(point),
  };
}

/** Centres of at most `most` cells. Past that, the steps are golden, so they miss no period. */
function* spreadPoints(c: Case, most: number): Generator<number[]> {
  const { cells } = c.domain;
  const count = product(cells);
  const strides = [0.6180339887, 0.4142135624, 0.7320508076];
  for (let i = 0; i < Math.min(count, most); i++) {
    const cell = count <= most
      ? unravel(i, cells)
      : cells.map((along, axis) => Math.floor(i * strides[axis] % 1 * along));
    yield cellCentre(c, cell);
  }
}

/** The products of larger or smaller numbers would leave the range in which sums are exact. */
const LARGEST = 1e20;
const SMALLEST_VARIANCE = 1e-20;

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
    let total = 0;
    components.forEach(({ density, velocity, variance }, m) => {
      const key = (setting: string): string => `species.${name}.maxwellian.${m}.${setting}`;
      checkSize(() => key("density"), [density]);
      checkSize(() => key("velocity"), velocity);
      checkSize(() => key("temperature"), variance);
      total += density;
      if (density < 0 || m === components.length - 1 && total === 0) {
        refuse(
          key("density"),
          density,
          "positive everywhere; add a background or lower the amplitude",
        );
      }
      const coldest = Math.min(...variance);
      if (coldest < SMALLEST_VARIANCE) {
        refuse(
          key("temperature"),
          mass * coldest,
          `positive everywhere, and at least ${SMALLEST_VARIANCE} times the mass`,
        );
      }
    });
  });
}
