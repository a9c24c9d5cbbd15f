// A complex Fourier transform of any length that allocates nothing while it runs. The libraries on
// npm take powers of two only, or single precision.

/** Takes x_j to the sum over j of x_j exp(-2 pi i j m / length), in place; x is [re, im, re, …]. */
export type Fft = (values: Float64Array) => void;

/** A pass costs its radix for each value, so a larger prime goes by a convolution. */
const LARGEST_RADIX = 23;

export function planFft(length: number): Fft {
  const radices: number[] = [];
  for (let rest = length, radix = 2; rest > 1; radix++) {
    for (; rest % radix === 0; rest /= radix) radices.push(radix);
  }
  return radices.some((radix) => radix > LARGEST_RADIX)
    ? byConvolution(length)
    : byPasses(length, radices);
}

/** exp(i angle(j)) for each j below `length`. */
export function phases(length: number, angle: (j: number) => number): Float64Array {
  return Float64Array.from(
    { length: 2 * length },
    (_, at) => (at % 2 === 0 ? Math.cos : Math.sin)(angle(at >> 1)),
  );
}

/** Stockham's algorithm: each pass lengthens the finished transforms by one radix. */
function byPasses(length: number, radices: number[]): Fft {
  const roots = phases(length, (j) => -2 * Math.PI * j / length);
  const spare: Float64Array = new Float64Array(2 * length);
  return (values) => {
    let [from, to, done] = [values, spare, 1];
    for (const radix of radices) {
      if (radix === 2) doublingPass(from, to, roots, done);
      else pass(from, to, roots, done, radix);
      [from, to, done] = [to, from, done * radix];
    }
    if (from !== values) values.set(from);
  };
}

/** Entry `k * rest + j` is frequency k of every rest-th value from j on, where k < done. */
function pass(
  from: Float64Array,
  to: Float64Array,
  roots: Float64Array,
  done: number,
  radix: number,
): void {
  const size = roots.length;
  const rest = size / (done * radix);
  for (let k = 0; k < done * radix; k++) {
    const [source, target] = [k % done * radix * rest, k * rest];
    for (let j = 0; j < rest; j += 2) {
      let [re, im] = [from[source + j], from[source + j + 1]];
      for (let part = 1, turn = target, at = source + j + rest; part < radix; part++, at += rest) {
        re += from[at] * roots[turn] - from[at + 1] * roots[turn + 1];
        im += from[at] * roots[turn + 1] + from[at + 1] * roots[turn];
        turn += turn + target < size ? target : target - size;
      }
      to[target + j] = re;
      to[target + j + 1] = im;
    }
  }
}

function doublingPass(
  from: Float64Array,
  to: Float64Array,
  roots: Float64Array,
  done: number,
): void {
  const half = roots.length >> 1;
  const rest = half / done | 0;
  for (let start = 0; start < half; start += rest) {
    const cos = roots[start];
    const sin = roots[start + 1];
    for (let target = start, at = 2 * start; target < start + rest; target += 2, at += 2) {
      const re = from[at + rest] * cos - from[at + rest + 1] * sin;
      const im = from[at + rest] * sin + from[at + rest + 1] * cos;
      to[target] = from[at] + re;
      to[target + 1] = from[at + 1] + im;
      to[target + half] = from[at] - re;
      to[target + half + 1] = from[at + 1] - im;
    }
  }
}

/** Bluestein's algorithm: 2 j m = j^2 + m^2 - (m - j)^2 makes the transform a convolution. */
function byConvolution(length: number): Fft {
  const padded = 2 ** Math.ceil(Math.log2(2 * length));
  const fft = planFft(padded);
  const chirp = phases(length, (j) => -Math.PI * (j * j % (2 * length)) / length);
  const [kernel, work] = [new Float64Array(2 * padded), new Float64Array(2 * padded)];
  for (let j = 1 - length; j < length; j++) {
    const [from, to] = [2 * Math.abs(j), 2 * ((j + padded) % padded)];
    kernel[to] = chirp[from] / padded;
    kernel[to + 1] = -chirp[from + 1] / padded;
  }
  fft(kernel);
  return (values) => {
    work.fill(0).set(values);
    multiply(work, chirp);
    fft(work);
    multiply(work, kernel);
    // A second forward transform is the inverse, read backwards.
    fft(work);
    for (let j = 0; j < length; j++) {
      const at = 2 * ((padded - j) % padded);
      values[2 * j] = work[at];
      values[2 * j + 1] = work[at + 1];
    }
    multiply(values, chirp);
  };
}

function multiply(values: Float64Array, factors: Float64Array): void {
  for (let at = 0; at < factors.length; at += 2) {
    const re = values[at];
    values[at] = re * factors[at] - values[at + 1] * factors[at + 1];
    values[at + 1] = re * factors[at + 1] + values[at + 1] * factors[at];
  }
}
