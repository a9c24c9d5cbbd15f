// From a user's words (a time, a species, a position) to indices of a store.

import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import { type AxisName, boxEnds, boxSide, spaceAxes } from "./box.ts";
import type { Window } from "./fit.ts";

/** Positions at which axes are held. */
export type Slice = Partial<Record<AxisName, number>>;

/** A line or a plane through the box. */
export interface Cut {
  free: AxisName[];
  /** The cell at which each other axis is held. */
  held: Record<string, number>;
}

/** The frame nearest to a time; by default, the last. */
export function nearestFrame(store: Store, time?: number): number {
  const { times } = store;
  const last = times.length - 1;
  if (time === undefined) return last;
  const slack = Math.min(store.attributes.case.output.every, times[last]) / 2;
  if (time < times[0] || time > times[last] + slack) {
    throw new InputError(
      `${store.location} has no frame at t = ${time}; its frames go from ${times[0]} to ` +
        `${times[last]}`,
    );
  }
  const distance = (frame: number): number => Math.abs(times[frame] - time);
  return times.reduce((best, _, frame) => distance(frame) < distance(best) ? frame : best, 0);
}

/** The first index in the window and the one after its last. */
export function indicesIn(times: Float64Array, window: Window): [number, number] {
  const slack = 1e-12 * times[times.length - 1];
  const { from = -Infinity, to = Infinity } = window;
  return [
    times.findLastIndex((time) => time < from - slack) + 1,
    times.findLastIndex((time) => time <= to + slack) + 1,
  ];
}

/** At most `most` indices, evenly spread from `first` to `end - 1`. */
export function spread(first: number, end: number, most: number): number[] {
  const count = end - first;
  if (count <= 0) return [];
  const stride = Math.max(Math.ceil((count - 1) / (most - 1)), 1);
  const length = Math.ceil((count - 1) / stride) + 1;
  return Array.from({ length }, (_, i) => Math.min(first + i * stride, end - 1));
}

/** At most `most` of those indices, in steps of the golden ratio, which are in time with no wave. */
export function scatter(first: number, end: number, most: number): number[] {
  if (end - first <= most) return spread(first, end, Infinity);
  return Array.from(
    { length: most },
    (_, i) => first + Math.floor((end - first) * (0.618034 * i % 1)),
  );
}

/** The named species, or all. */
export function chooseSpecies(store: Store, name?: string): string[] {
  if (name === undefined) return store.species;
  if (store.species.includes(name)) return [name];
  throw new InputError(
    `${store.location} has no species ${JSON.stringify(name)}; it has ${
      store.species.map((known) => JSON.stringify(known)).join(", ")
    }`,
  );
}

/** Leaves the first `dimensions` axes free that `slice` does not hold; holds the rest mid-box. */
export function chooseCut(store: Store, dimensions: number, slice: Slice = {}): Cut {
  const axes = spaceAxes(store);
  for (const [axis, position] of Object.entries(slice) as [AxisName, number][]) {
    if (!axes.includes(axis)) {
      throw new InputError(`--slice: the run has no ${axis} axis; it has ${axes.join(", ")}`);
    }
    const [low, high] = boxEnds(store, axis);
    if (position < low || position > high) {
      throw new InputError(
        `--slice: ${axis} = ${position} is outside the box, which goes from ${low} to ${high}`,
      );
    }
  }
  const free = axes.filter((axis) => slice[axis] === undefined).slice(0, dimensions);
  if (free.length < dimensions) {
    throw new InputError(
      axes.length < dimensions
        ? "a map needs a run in two or three dimensions; use --kind xt or --kind profile"
        : `--slice holds too many axes; this figure needs ${dimensions} free`,
    );
  }
  const held = axes.filter((axis) => !free.includes(axis)).map((axis) => {
    const { cells, length, start } = boxSide(store, axis);
    const share = slice[axis] === undefined ? 0.5 : (slice[axis] - start) / length;
    return [axis, Math.min(Math.floor(share * cells), cells - 1)];
  });
  return { free, held: Object.fromEntries(held) };
}
