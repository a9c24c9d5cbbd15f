// dy/dt = L y - source(t) - integral of kernel(t - s) y(s) over s < t, by the trapezoidal rule.
import { type Complex, plus, scale, times } from "../dispersion.ts";
import { addProduct, newSeries, type Series, transform } from "./series.ts";

export interface Equation {
  initial: Complex[];
  L: Complex[][];
  /** These two may have fewer rows than y. The others are zero. */
  source: Series[];
  kernel: Series[][];
}

/** Lags within a block of this many steps are summed directly, and longer ones by Fourier transforms. */
const BLOCK = 32;

const at = (series: Series | undefined, n: number): Complex =>
  series ? [series.real[n], series.imaginary[n]] : [0, 0];

const apply = (matrix: Complex[][], y: Complex[]): Complex[] =>
  matrix.map((row) => row.reduce((sum, entry, j) => plus(sum, times(entry, y[j])), [0, 0]));

/** y at the times of the kernel. The step must resolve every frequency of the equation. */
export function solveVolterra({ initial, L, source, kernel }: Equation, step: number): Series[] {
  const count = source[0].real.length;
  const solution = initial.map(() => newSeries(count));
  const memory = new Memory(kernel, count);
  // The newest y enters dy/dt through L and through its own half of a step of the integral.
  const newest = L.map((row, i) =>
    row.map((entry, j) => plus(entry, scale(at(kernel[i]?.[j], 0), -step / 2)))
  );
  const implicit = inverseOfOneLess(newest.map((row) => row.map((a) => scale(a, step / 2))));

  let y = initial;
  // y + step / 2 times dy/dt, which is y half a step later.
  let midway = apply(L, y).map((slope, i) =>
    plus(y[i], scale(plus(slope, scale(at(source[i], 0), -1)), step / 2))
  );
  for (let n = 0; n < count; n++) {
    if (n > 0) {
      const past = memory.sumsAt(n);
      const known = (i: number): Complex => plus(at(source[i], n), at(past[i], n));
      y = apply(implicit, midway.map((value, i) => plus(value, scale(known(i), -step / 2))));
      midway = midway.map((value, i) => plus(scale(y[i], 2), scale(value, -1)));
    }
    y.forEach((value, i) => [solution[i].real[n], solution[i].imaginary[n]] = value);
    memory.append(n, y.map((value) => scale(value, n === 0 ? step / 2 : step)));
  }
  return solution;
}

/** (1 - A)^-1 = 1 + A + A^2 + …, for a small A. */
function inverseOfOneLess(A: Complex[][]): Complex[][] {
  const columns = A.map((_, j) => {
    const unit = A.map((_, i): Complex => [i === j ? 1 : 0, 0]);
    let column = unit;
    for (let term = 0; term < 60; term++) column = apply(A, column).map((a, i) => plus(a, unit[i]));
    return column;
  });
  return A.map((_, i) => columns.map((column) => column[i]));
}

/** The sums of kernel[n - j] y[j] over j < n, for a y that arrives step by step, in n log^2 n time. */
class Memory {
  #terms: { row: number; column: number; lags: Series; spectra: Map<number, Series> }[];
  #values: Series[];
  #sums: Series[];

  constructor(kernel: Series[][], readonly count: number) {
    this.#terms = kernel
      .flatMap((series, row) =>
        series.map((lags, column) => ({ row, column, lags, spectra: new Map() }))
      )
      .filter(({ lags }) => lags.real.some(Boolean) || lags.imaginary.some(Boolean));
    this.#values = kernel[0].map(() => newSeries(count));
    this.#sums = kernel.map(() => newSeries(count));
  }

  append(n: number, y: Complex[]): void {
    y.forEach((value, i) => [this.#values[i].real[n], this.#values[i].imaginary[n]] = value);
  }

  /** Completes entry n of each row's sums. Call it once for each n, in order. */
  sumsAt(n: number): Series[] {
    if (n % BLOCK === 0) this.#carryForward(n, n & -n);
    for (const { row, column, lags } of this.#terms) {
      for (let j = n - n % BLOCK; j < n; j++) {
        addProduct(this.#sums[row], n, lags, n - j, this.#values[column], j);
      }
    }
    return this.#sums;
  }

  /** Adds what the `span` steps before n give to the `span` steps from n on. */
  #carryForward(n: number, span: number): void {
    const size = 2 * span;
    const values = this.#values.map((series) => transform(series, n - span, n, size));
    const products = this.#sums.map(() => newSeries(size));
    for (const { row, column, lags, spectra } of this.#terms) {
      if (!spectra.has(size)) spectra.set(size, transform(lags, 0, size, size));
      const spectrum = spectra.get(size)!;
      for (let i = 0; i < size; i++) addProduct(products[row], i, spectrum, i, values[column], i);
    }
    products.forEach((product, row) => {
      // A second transform gives the inverse one, backwards.
      const { real, imaginary } = transform(product, 0, size, size);
      for (let i = 0; i < Math.min(span, this.count - n); i++) {
        this.#sums[row].real[n + i] += real[span - i] / size;
        this.#sums[row].imaginary[n + i] += imaginary[span - i] / size;
      }
    });
  }
}
