// The fit of one Fourier mode of a field or moment.

import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { boxSides, type Side, spaceAxes } from "../box.ts";
import { type Fit, fitMode, type Window } from "../fit.ts";
import { fourierMode } from "../fourier.ts";
import { overFrames } from "../over_frames.ts";
import { readField, soleSpecies } from "../quantities.ts";
import { indicesIn, scatter, spread } from "../selection.ts";
import { findParities, unfold, unfoldedSides } from "../unfold.ts";
import { checkAliasing } from "./aliasing.ts";

export interface FitRequest extends Window {
  /** An energy or a probe's signal, the reconnected flux, or a field or moment of the frames. */
  quantity: string;
  /** For a field or moment: wavelengths in the box along x, y, z. By default, the longest along x. */
  mode?: number[];
  species?: string;
}

/** Frames read beyond each end of the window, to place a maximum that lies at its edge. */
const MARGIN = 2;

/** The frames by which a field is judged: whether it vanishes at a wall, and how large it is. */
const EXAMPLES = 12;

/** A mode this far below the largest value of its field is rounding error. */
const ROUND_OFF = 1e-12;

export async function fitFourierMode(store: Store, request: FitRequest): Promise<Fit> {
  const { times } = store;
  const { quantity } = request;
  const species = soleSpecies(store, quantity, request.species);
  const [first, end] = indicesIn(times, request);
  if (end - first < 3) {
    throw new InputError(
      `a fit needs at least 3 frames, but the window holds ${Math.max(end - first, 0)}; the ` +
        `frames go from t = ${times[0]} to ${times.at(-1)}. Widen it, or lower output.every`,
    );
  }
  const read = (frame: number): Promise<Float64Array> =>
    readWholeField(store, quantity, frame, species);
  const sides = boxSides(store);
  const examples = await overFrames(scatter(first, end, EXAMPLES), read);
  const parities = findParities(examples, sides);
  const whole = unfoldedSides(sides, parities);
  const mode = wholeMode(store, request.mode, whole);
  const project = (field: Float64Array): [number, number] =>
    fourierMode(unfold(field, sides, parities), whole.map(({ cells }) => cells), mode);

  const frames = spread(
    Math.max(first - MARGIN, 0),
    Math.min(end + MARGIN, times.length),
    Infinity,
  );
  const amplitudes = await overFrames(frames, async (frame) => project(await read(frame)));
  const fit = fitMode(
    frames.map((frame) => times[frame]),
    amplitudes.map(([real]) => real),
    amplitudes.map(([, imaginary]) => imaginary),
    request,
  );
  const isRoundOff = examples.every((field) => {
    const size = Math.hypot(...project(field));
    return field.some((value) => size < ROUND_OFF * Math.abs(value));
  });
  if (isRoundOff) {
    return {
      ...fit,
      warnings: ["this mode is as small as rounding errors; choose another --mode"],
    };
  }
  return checkAliasing(store, fit, { quantity, species, frames: [first, end], project });
}

/** A frame that Fourier's methods can take: one without gaps. */
export async function readWholeField(
  ...[store, name, frame, species, held]: Parameters<typeof readField>
): Promise<Float64Array> {
  const field = await readField(store, name, frame, species, held);
  if (!field.some(Number.isNaN)) return field;
  throw new InputError(
    `${name} has no value in some cells at t = ${store.times[frame]}, where the species is ` +
      "absent or B is zero, so it has no Fourier modes; use density, a current or a pressure",
  );
}

/** The wavelengths in the unfolded box, where each axis must hold a whole number of them. */
function wholeMode(store: Store, given: number[] | undefined, whole: Side[]): number[] {
  const sides = boxSides(store);
  const copies = sides.map(({ cells }, axis) => whole[axis].cells / cells);
  const mode = copies.map((count, axis) => given ? count * (given[axis] ?? 0) : +(axis === 0));
  if ((given?.length ?? 0) > mode.length || mode.some((n, d) => 2 * Math.abs(n) > whole[d].cells)) {
    throw new InputError(
      `--mode ${given ?? 1} does not fit on a grid of ${sides.map((s) => s.cells).join(" x ")} ` +
        "cells; give at most one number for each axis, up to half its cells",
    );
  }
  const wrong = mode.findIndex((n, d) => copies[d] === 4 ? Math.abs(n) % 2 !== 1 : n % 1 !== 0);
  if (wrong < 0) return mode;
  const allowed = { 1: "0, 1, 2", 2: "0, 0.5, 1", 4: "0.25, 0.75, 1.25" }[copies[wrong]];
  throw new InputError(
    `--mode ${given ?? 1}: along ${spaceAxes(store)[wrong]}, the box holds ${allowed}, … ` +
      "wavelengths of this quantity",
  );
}
