// The geometry of a run: its axes, where they start, and whether they wrap around.

import { isPeriodic } from "../case/boundaries.ts";
import type { Store } from "../store/types.ts";

export type AxisName = "x" | "y" | "z";

export const AXES: AxisName[] = ["x", "y", "z"];

/** The cells of one axis. */
export interface Side {
  cells: number;
  length: number;
  start: number;
  periodic: boolean;
}

export function spaceAxes(store: Store): AxisName[] {
  return AXES.slice(0, store.attributes.case.domain.cells.length);
}

export function velocityAxes(store: Store): AxisName[] {
  return AXES.slice(0, store.attributes.case.domain.velocity_dimensions);
}

export function boxSides(store: Store): Side[] {
  const { domain } = store.attributes.case;
  return domain.cells.map((cells, axis) => ({
    cells,
    length: domain.length[axis],
    start: domain.origin?.[axis] ?? 0,
    periodic: isPeriodic({ domain }, axis),
  }));
}

export function boxSide(store: Store, axis: AxisName): Side {
  return boxSides(store)[AXES.indexOf(axis)];
}

export function boxEnds(store: Store, axis: AxisName): [number, number] {
  const { start, length } = boxSide(store, axis);
  return [start, start + length];
}

export function cellCentres(store: Store, axis: AxisName): Float64Array {
  const { cells, length, start } = boxSide(store, axis);
  return Float64Array.from({ length: cells }, (_, i) => start + (i + 0.5) * (length / cells));
}

export function cellVolume(store: Store): number {
  return boxSides(store).reduce((volume, { cells, length }) => volume * length / cells, 1);
}

/** How far apart neighbours along an axis lie in a field that has x fastest. */
export function strideOf(sides: Side[], axis: number): number {
  return sides.slice(0, axis).reduce((stride, { cells }) => stride * cells, 1);
}

/** The index of the first cell of each line along an axis. */
export function lineStarts(sides: Side[], axis: number): number[] {
  const [stride, { cells }] = [strideOf(sides, axis), sides[axis]];
  return Array.from(
    { length: strideOf(sides, sides.length) / cells },
    (_, line) => line % stride + Math.floor(line / stride) * stride * cells,
  );
}

/** A field extrapolated to the lower (0) or upper (1) end of each line along an axis. */
export function atEnd(field: Float64Array, sides: Side[], axis: number, end: number): number[] {
  const [stride, { cells }] = [strideOf(sides, axis), sides[axis]];
  const weights = cells < 3 ? [1] : [15 / 8, -5 / 4, 3 / 8];
  return lineStarts(sides, axis).map((first) =>
    weights.reduce((sum, w, i) => sum + w * field[first + stride * (end ? cells - 1 - i : i)], 0)
  );
}
