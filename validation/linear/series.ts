/** Complex numbers at evenly spaced times. */
export interface Series {
  real: Float64Array;
  imaginary: Float64Array;
}

export function newSeries(count: number): Series {
  return { real: new Float64Array(count), imaginary: new Float64Array(count) };
}

const halfCircles = new Map<number, Series>();

/** exp(-i pi j / count) for j < count. */
function halfCircle(count: number): Series {
  if (!halfCircles.has(count)) {
    const angles = new Float64Array(count).map((_, j) => -Math.PI * j / count);
    halfCircles.set(count, { real: angles.map(Math.cos), imaginary: angles.map(Math.sin) });
  }
  return halfCircles.get(count)!;
}

/** The discrete Fourier transform of the entries `from` to `to`, with zeros up to `size`, a power of 2. */
export function transform(series: Series, from: number, to: number, size: number): Series {
  const { real, imaginary } = newSeries(size);
  const last = Math.min(to, series.real.length);
  for (let i = from, reversed = 0; i < last; i++) {
    real[reversed] = series.real[i];
    imaginary[reversed] = series.imaginary[i];
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    const turns = halfCircle(half);
    for (let j = 0; j < half; j++) {
      const cosine = turns.real[j];
      const sine = turns.imaginary[j];
      for (let a = j, b = j + half; a < size; a += 2 * half, b += 2 * half) {
        const x = cosine * real[b] - sine * imaginary[b];
        const y = cosine * imaginary[b] + sine * real[b];
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
  return { real, imaginary };
}

/** sum[n] += a[i] b[j]. */
export function addProduct(
  sum: Series,
  n: number,
  a: Series,
  i: number,
  b: Series,
  j: number,
): void {
  sum.real[n] += a.real[i] * b.real[j] - a.imaginary[i] * b.imaginary[j];
  sum.imaginary[n] += a.real[i] * b.imaginary[j] + a.imaginary[i] * b.real[j];
}
