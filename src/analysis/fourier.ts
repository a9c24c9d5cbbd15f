// Fourier coefficients c_k of a periodic field, normalised so that it is the sum of c_k exp(ikx).

export interface Complex {
  real: Float64Array;
  imaginary: Float64Array;
}

/** One coefficient of a field (x fastest), for `mode` wavelengths in the box along each axis. */
export function fourierMode(
  field: Float64Array,
  cells: number[],
  mode: number[],
): [number, number] {
  let [real, imaginary] = [0, 0];
  for (let i = 0; i < field.length; i++) {
    let turns = 0;
    for (let axis = 0, rest = i; axis < cells.length; rest = Math.floor(rest / cells[axis++])) {
      turns += mode[axis] * (rest % cells[axis] + 0.5) / cells[axis];
    }
    real += field[i] * Math.cos(2 * Math.PI * turns);
    imaginary -= field[i] * Math.sin(2 * Math.PI * turns);
  }
  return [real / field.length, imaginary / field.length];
}

/** |c_k|^2 of a field, laid out like it. */
export function fourierPower(field: Float64Array, cells: number[]): Float64Array {
  const { real, imaginary } = fourierTransform({ real: field }, cells);
  return real.map((value, i) => (value ** 2 + imaginary[i] ** 2) / field.length ** 2);
}

/** The sums of f_j exp(-2 pi i jk / n) along the first axes, which may have any numbers of cells. */
export function fourierTransform(
  { real, imaginary = new Float64Array(real.length) }: Pick<Complex, "real"> & Partial<Complex>,
  cells: number[],
): Complex {
  let data: Complex = { real, imaginary };
  let stride = 1;
  for (const count of cells) {
    // Stockham's algorithm: each pass lengthens the finished transforms by a prime factor.
    for (let done = 1; done < count;) {
      let radix = 2;
      while (count / done % radix !== 0) radix++;
      data = pass(data, { count, stride, done, radix });
      done *= radix;
    }
    stride *= count;
  }
  return data;
}

function pass(
  { real, imaginary }: Complex,
  { count, stride, done, radix }: Record<"count" | "stride" | "done" | "radix", number>,
): Complex {
  const length = done * radix;
  const angles = Float64Array.from({ length }, (_, i) => -2 * Math.PI * i / length);
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  const next = { real: new Float64Array(real.length), imaginary: new Float64Array(real.length) };
  for (let to = 0; to < real.length; to++) {
    const along = Math.floor(to / stride) % count;
    const k = along % length;
    const first = to + (Math.floor(along / length) * done + k % done - along) * stride;
    for (let part = 0; part < radix; part++) {
      const from = first + part * (count / radix) * stride;
      const turn = part * k % length;
      next.real[to] += real[from] * cos[turn] - imaginary[from] * sin[turn];
      next.imaginary[to] += real[from] * sin[turn] + imaginary[from] * cos[turn];
    }
  }
  return next;
}

/** Sums a power over shells of |k| as wide as the least wave number, leaving out k = 0. */
export function shellSums(
  power: Float64Array,
  cells: number[],
  lengths: number[],
): { wavenumbers: number[]; sums: number[] } {
  const longest = Math.max(...lengths.filter((_, axis) => cells[axis] > 1));
  const shells = new Map<number, number>();
  for (let i = 1; i < power.length; i++) {
    let square = 0;
    for (let axis = 0, rest = i; axis < cells.length; rest = Math.floor(rest / cells[axis++])) {
      const mode = rest % cells[axis];
      square += (Math.min(mode, cells[axis] - mode) * longest / lengths[axis]) ** 2;
    }
    const shell = Math.round(Math.sqrt(square));
    shells.set(shell, (shells.get(shell) ?? 0) + power[i]);
  }
  const sorted = [...shells].sort(([a], [b]) => a - b);
  return {
    wavenumbers: sorted.map(([shell]) => 2 * Math.PI * shell / longest),
    sums: sorted.map(([, sum]) => sum),
  };
}
