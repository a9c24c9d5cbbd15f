// Power against frequency, and against frequency and wave number.

import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import type { Side } from "./box.ts";
import { stencil } from "./draw/interpolate.ts";
import type { Window } from "./fit.ts";
import { type Complex, fourierTransform } from "./fourier.ts";
import { indicesIn, spread } from "./selection.ts";
import { findParities, unfold, unfoldedSides } from "./unfold.ts";

const LEAST_SAMPLES = 8;

/** The frames of a window, less those at its end that break the even spacing. */
export function evenFrames(store: Store, window: Window): { frames: number[]; spacing: number } {
  const { times } = store;
  const all = spread(...indicesIn(times, window), Infinity);
  const spacing = times[all[1]] - times[all[0]];
  const uneven = all.findIndex((frame, i) =>
    Math.abs(times[frame] - times[all[0]] - i * spacing) > 1e-6 * spacing
  );
  if (uneven >= 0 && uneven < all.length - 1) {
    throw new InputError(
      `a spectrum needs evenly spaced frames, but their spacing changes at t = ${
        times[all[uneven - 1]]
      }; put --from and --to on one side of that`,
    );
  }
  const frames = uneven < 0 ? all : all.slice(0, -1);
  checkSamples(frames.length, "frames");
  return { frames, spacing };
}

/** A column of the history in a window, interpolated to as many evenly spaced times. */
export function evenSteps(
  times: Float64Array,
  values: Float64Array,
  window: Window,
): { samples: Float64Array; spacing: number } {
  const [first, end] = indicesIn(times, window);
  checkSamples(end - first, "steps");
  const spacing = (times[end - 1] - times[first]) / (end - first - 1);
  const samples = new Float64Array(end - first).map((_, i) => {
    const { indices, weights } = stencil(times, false, times[first] + i * spacing);
    return indices.reduce((sum, at, j) => sum + weights[j] * values[at], 0);
  });
  return { samples, spacing };
}

function checkSamples(count: number, what: string): void {
  if (count >= LEAST_SAMPLES) return;
  throw new InputError(
    `a spectrum needs at least ${LEAST_SAMPLES} ${what}, but the window holds ` +
      `${Math.max(count, 0)}; widen it, or lower output.every`,
  );
}

/** The frequencies from 0 to the highest that `count` samples hold, twice as fine as they resolve. */
export function frequencies(count: number, spacing: number): Float64Array {
  const half = 2 ** Math.ceil(Math.log2(count));
  return Float64Array.from({ length: half + 1 }, (_, i) => Math.PI / spacing * i / half);
}

/**
 * The squared amplitude of exp(-i w t) at each of `frequencies`, under a Hann window and without
 * the mean. A steady wave a cos(w t) peaks at a^2 / 4.
 */
export function powerInTime({ real, imaginary }: Complex): Float64Array {
  const half = 2 ** Math.ceil(Math.log2(real.length));
  const hann = real.map((_, i) => Math.sin(Math.PI * (i + 0.5) / real.length) ** 2);
  const area = real.length / 2;
  const tapered = (part: Float64Array, sign: number): Float64Array => {
    const mean = part.reduce((sum, value, i) => sum + hann[i] * value, 0) / area;
    const padded = new Float64Array(2 * half);
    padded.set(part.map((value, i) => sign * hann[i] * (value - mean) / area));
    return padded;
  };
  const sums = fourierTransform(
    { real: tapered(real, 1), imaginary: tapered(imaginary, -1) },
    [2 * half],
  );
  return sums.real.slice(0, half + 1).map((value, i) => value ** 2 + sums.imaginary[i] ** 2);
}

/**
 * The squared amplitude of exp(ikx - iwt), with k fastest, from a line of cells at evenly spaced
 * times. Between walls all waves stand, so only k >= 0 is given.
 */
export function omegaK(
  rows: Float64Array[],
  side: Side,
  spacing: number,
): { wavenumbers: Float64Array; frequencies: Float64Array; power: Float64Array } {
  const parities = findParities(rows, [side]);
  const [{ cells, length }] = unfoldedSides([side], parities);
  const spectra = rows.map((row) =>
    fourierTransform({ real: unfold(row, [side], parities) }, [cells])
  );
  const highest = Math.floor((cells - 1) / 2);
  // Between unlike walls, only odd numbers of quarter waves fit.
  const modes = Array.from({ length: 2 * highest + 1 }, (_, i) => i - highest)
    .filter((n) => side.periodic || (cells === 4 * side.cells ? n % 2 === 1 : n >= 0));
  const omegas = frequencies(rows.length, spacing);
  const power = new Float64Array(modes.length * omegas.length);
  modes.forEach((n, column) => {
    const [real, imaginary] = (["real", "imaginary"] as const).map((part) =>
      Float64Array.from(spectra, (spectrum) => spectrum[part][(n + cells) % cells] / cells)
    );
    powerInTime({ real, imaginary }).forEach((value, j) =>
      power[j * modes.length + column] = value
    );
  });
  const wavenumbers = Float64Array.from(modes, (n) => 2 * Math.PI * n / length);
  return { wavenumbers, frequencies: omegas, power };
}
