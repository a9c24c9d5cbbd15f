// The digits of many terms at once, for exact sums. The twin is `ExactSums.add`.
import { Builder } from "../language/builder.ts";
import type { Call, Kernel, Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import type { Workspace } from "../operator.ts";
import { Arena } from "../record.ts";

export const DIGIT = 2 ** 26;
/** A term fills three digits. With this many, it may be 2^52 times smaller than the largest. */
export const DIGITS = 5;
export const MOST_TERMS_AT_ONCE = 512;

/** A term is x - shift, its square, or x^2 + y^2 + z^2. */
export const FORMS = ["plain", "squared", "length"] as const;
export type Form = typeof FORMS[number];

const MOST_LANES = 8;
const arena = new Arena();
const AT = {
  /** Doubles: the shift, the reciprocal of the highest digit's unit, and the least term that is split. */
  numbers: arena.take(24),
  /** Vectors: the largest size; or the digits, and the number of terms that were left out. */
  results: arena.take(8 * MOST_LANES * (DIGITS + 1)),
  terms: arena.take(8 * (MOST_TERMS_AT_ONCE + MOST_LANES)),
};
export const DIGITS_BYTES = arena.end;

/** `(bytes, x, y, z)`: fills the terms, and finds the largest of them. */
function gatherKernel(form: Form, lanes: number): Kernel {
  return Builder.kernel(form, (b, bytes, x, y, z) => {
    const [shift, largest] = [b.vector(v.broadcast(b.at(AT.numbers))), b.vector(v.constant(0))];
    const place = b.integer(0);
    const square = (value: Vector): Vector => v.multiply(value, value);
    b.until(place, 8 * lanes, bytes, () => {
      const values = (form === "length" ? [x, y, z] : [x])
        .map((array) => b.vector(v.subtract(v.load(b.plus(array, place)), shift)));
      const term = b.vector(
        form === "plain" ? values[0] : values.map(square).reduce((a, b) => v.add(a, b)),
      );
      b.emit(v.store(b.at(AT.terms, place), 0, term));
      b.set(largest, v.larger(largest, b.vector(v.absolute(term))));
    });
    b.emit(v.store(b.at(AT.results), 0, largest));
  });
}

function splitKernel(lanes: number): Kernel {
  return Builder.kernel("split", (b, bytes) => {
    const [scale, least] = [8, 16].map((offset) => b.vector(v.broadcast(b.at(AT.numbers), offset)));
    const sums = Array.from({ length: DIGITS + 1 }, () => b.vector(v.constant(0)));
    const place = b.integer(0);
    b.until(place, 8 * lanes, bytes, () => {
      const term = b.vector(v.load(b.at(AT.terms, place)));
      const isSmall = b.vector(v.less(v.absolute(term), least));
      const leftOut = v.andNot(v.and(isSmall, v.constant(1)), v.equal(term, v.constant(0)));
      b.set(sums[DIGITS], v.add(sums[DIGITS], leftOut));
      const rest = b.vector(v.multiply(v.andNot(term, isSmall), scale));
      for (let k = 0; k < DIGITS - 1; k++) {
        const digit = b.vector(v.truncate(rest));
        b.set(sums[k], v.add(sums[k], digit));
        b.set(rest, v.multiply(v.subtract(rest, digit), v.constant(DIGIT)));
      }
      b.set(sums[DIGITS - 1], v.add(sums[DIGITS - 1], rest));
    });
    sums.forEach((sum, k) => b.emit(v.store(b.at(AT.results), 8 * lanes * k, sum)));
  });
}

/** One thread's kernels. Call `gather`, then `split`, then `digit`. */
export class Digits {
  readonly terms: Float64Array;
  readonly #numbers: Float64Array;
  readonly #results: Float64Array;
  readonly #kernels: Call[];
  #count = 0;

  constructor(workspace: Workspace, private readonly lanes: number) {
    this.terms = workspace.doubles(AT.terms, MOST_TERMS_AT_ONCE + MOST_LANES);
    this.#numbers = workspace.doubles(AT.numbers, 3);
    this.#results = workspace.doubles(AT.results, lanes * (DIGITS + 1));
    this.#kernels = workspace.load(
      ...FORMS.map((form) => gatherKernel(form, lanes)),
      splitKernel(lanes),
    );
  }

  /** Fills `terms` from the arrays at these addresses. It returns a bound on those that are numbers. */
  gather(form: Form, count: number, shift: number, x: number, y: number, z: number): number {
    this.#numbers[0] = shift;
    this.#count = count;
    this.#kernels[FORMS.indexOf(form)](8 * count, x, y, z);
    let largest = 0;
    for (let lane = 0; lane < this.lanes; lane++) {
      this.terms[count + lane] = 0;
      largest = Math.max(largest, this.#results[lane]);
    }
    return largest;
  }

  /** Splits the terms of at least the size `least`; the highest digit counts units of 1 / `scale`. */
  split(scale: number, least: number): void {
    this.#numbers[1] = scale;
    this.#numbers[2] = least;
    this.#kernels[FORMS.length](8 * this.#count);
  }

  /** The sum of digit `k`, highest first. That of `DIGITS` counts the smaller terms, zeros aside. */
  digit(k: number): number {
    let sum = 0;
    for (let lane = 0; lane < this.lanes; lane++) sum += this.#results[k * this.lanes + lane];
    return sum;
  }
}
