// Derivatives and integrals of sampled data.

import { lineStarts, type Side, strideOf } from "../box.ts";
import { fourierTransform } from "../fourier.ts";
import { type Parities, unfold, unfoldedSides } from "../unfold.ts";

/** The weights of f(i + j) - f(i - j) in central differences of second, fourth and sixth order. */
const CENTRAL = [[1 / 2], [2 / 3, -1 / 12], [3 / 4, -3 / 20, 1 / 60]];

/** The derivative along an axis: of sixth order, which falls to second at a wall or a gap. */
export function derivative(field: Float64Array, sides: Side[], axis: number): Float64Array {
  const { cells, length, periodic } = sides[axis];
  const stride = strideOf(sides, axis);
  const result = new Float64Array(field.length);
  if (cells === 1) return result;
  for (const first of lineStarts(sides, axis)) {
    const at = (i: number): number => {
      if (periodic) i = (i + 3 * cells) % cells;
      return i < 0 || i >= cells ? NaN : field[first + i * stride];
    };
    for (let i = 0; i < cells; i++) result[first + i * stride] = difference(at, i) * cells / length;
  }
  return result;
}

function difference(at: (i: number) => number, i: number): number {
  for (let order = CENTRAL.length - 1; order >= 0; order--) {
    const sum = CENTRAL[order].reduce((sum, w, j) => sum + w * (at(i + j + 1) - at(i - j - 1)), 0);
    if (!Number.isNaN(sum)) return sum;
  }
  const side = Number.isNaN(at(i + 1)) ? -1 : 1;
  const slope = side * (at(i + side) - at(i));
  const bend = side * (at(i + 2 * side) - 2 * at(i + side) + at(i)) / 2;
  return Number.isNaN(bend) ? slope : slope - bend;
}

/**
 * The function whose gradient is nearest to `gradient` in the mean square, and which has the given
 * parities at walls. Periodic axes are spectral; between walls it is the trapezoid rule. A uniform
 * gradient is left out along the axes for which `hasSlope` is false.
 */
export function antiderivative(
  gradient: Float64Array[],
  sides: Side[],
  parities: Parities,
  hasSlope: (axis: number) => boolean,
): Float64Array {
  const whole = unfoldedSides(sides, parities);
  const cells = whole.map((side) => side.cells);
  const spectra = gradient.map((component, along) => {
    const own = parities.map(([lower, upper], axis): [number, number] =>
      axis === along ? [-lower, -upper] : [lower, upper]
    );
    return fourierTransform({ real: unfold(component, sides, own) }, cells);
  });
  const size = strideOf(whole, whole.length);
  const strides = whole.map((_, axis) => strideOf(whole, axis));
  // The conjugate of the solution, so that a second forward transform inverts the first.
  const conjugate = { real: new Float64Array(size), imaginary: new Float64Array(size) };
  for (let at = 1; at < size; at++) {
    let [real, imaginary, square] = [0, 0, 0];
    for (const [axis, { cells, length }] of whole.entries()) {
      const mode = Math.floor(at / strides[axis]) % cells;
      const half = Math.PI * (2 * mode > cells ? mode - cells : mode) / cells;
      const k = 2 * cells / length * (sides[axis].periodic ? half : Math.sin(half));
      const weight = 2 * mode === cells ? 0 : sides[axis].periodic ? k : k * Math.cos(half);
      real += weight * spectra[axis].imaginary[at];
      imaginary += weight * spectra[axis].real[at];
      square += k * k;
    }
    conjugate.real[at] = real / square / size;
    conjugate.imaginary[at] = imaginary / square / size;
  }
  const { real } = fourierTransform(conjugate, cells);
  return gradient[0].map((_, at) => {
    let [source, linear] = [0, 0];
    for (const [axis, { cells, length }] of sides.entries()) {
      source += at % cells * strides[axis];
      const position = ((at % cells + 0.5) / cells - 0.5) * length;
      if (hasSlope(axis)) linear += position * spectra[axis].real[0] / size;
      at = Math.floor(at / cells);
    }
    return real[source] + linear;
  });
}

/** The slope at each time, of the parabola through it and its neighbours. */
export function rateOfChange(times: ArrayLike<number>, values: ArrayLike<number>): Float64Array {
  const slope = (i: number): number => (values[i + 1] - values[i]) / (times[i + 1] - times[i]);
  return Float64Array.from(times, (time, i) => {
    if (times.length < 3) return slope(0);
    const j = Math.min(Math.max(i - 1, 0), times.length - 3);
    const bend = (slope(j + 1) - slope(j)) / (times[j + 2] - times[j]);
    return slope(j) + bend * (2 * time - times[j] - times[j + 1]);
  });
}

/** The integral up to each time: the trapezoid rule, corrected by the slopes at each end. */
export function runningIntegral(times: ArrayLike<number>, values: ArrayLike<number>): Float64Array {
  const slopes = rateOfChange(times, values);
  const sums = new Float64Array(times.length);
  for (let i = 1; i < times.length; i++) {
    const step = times[i] - times[i - 1];
    sums[i] = sums[i - 1] + step * (values[i - 1] + values[i]) / 2 +
      step * step * (slopes[i - 1] - slopes[i]) / 12;
  }
  return sums;
}

export function addUp(terms: Float64Array[]): Float64Array {
  return terms[0].map((_, i) => terms.reduce((sum, term) => sum + term[i], 0));
}

/** The sum of the values that are numbers; a cell where a species is absent adds nothing. */
export function total(values: Float64Array): number {
  return values.reduce((sum, value) => Number.isNaN(value) ? sum : sum + value, 0);
}
