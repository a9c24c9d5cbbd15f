// Sums that do not depend on the order of their terms, and so not on who adds them up. A sum is
// kept exactly, as integers that count units of 2^26 apart; that leaves room for 2^27 terms.
import type { CellRange } from "../../kernels/cells/cell_kernels.ts";
import {
  DIGIT,
  DIGITS,
  type Digits,
  type Form,
  MOST_TERMS_AT_ONCE,
} from "../../kernels/cells/digits.ts";
import type { Scalar, Vector } from "./cell_arrays.ts";

/** Terms below 2^-390 count as zero, and those from 2^390 as infinite. */
const LOWEST_EXPONENT = -390;
const LEADING_BINS = 30;
/** A term fills its leading bin and the two below; the last bin takes what is not finite. */
export const BINS = LEADING_BINS + 3;
const UNITS = Float64Array.from(
  { length: BINS },
  (_, bin) => 2 ** (LOWEST_EXPONENT + 26 * (bin - 2)),
);
const INVERSE_UNITS = UNITS.map((unit) => 1 / unit);

const term = new Float64Array(1);
const termWords = new Int32Array(term.buffer);

/** Counted from the lowest. */
function exponentOf(value: number): number {
  term[0] = value;
  return (termWords[1] >> 20 & 0x7ff) - 1023 - LOWEST_EXPONENT;
}

export const MOST_TERMS = 2 ** 27;

/** A list of sums in `BINS` numbers each. Two such lists merge by adding those numbers. */
export class ExactSums {
  /** Whole tiles can be added only with `digits`. */
  constructor(readonly bins: Float64Array, private readonly digits?: Digits) {}

  add(sum: number, value: number): void {
    const exponent = exponentOf(value);
    if (exponent < 0) return;
    const { bins } = this;
    if (exponent >= 26 * LEADING_BINS) {
      bins[sum * BINS + BINS - 1] = Infinity;
      return;
    }
    const bin = (exponent / 26 | 0) + 2;
    const at = sum * BINS + bin;
    const scaled = value * INVERSE_UNITS[bin];
    const high = Math.trunc(scaled);
    const rest = (scaled - high) * DIGIT;
    const middle = Math.trunc(rest);
    bins[at] += high;
    bins[at - 1] += middle;
    bins[at - 2] += (rest - middle) * DIGIT;
  }

  /** Adds the values of a tile's cells, each less `shift`. */
  addCells(sum: number, values: Scalar, tile: CellRange, shift = 0): void {
    this.#addTerms(sum, "plain", tile, shift, values, values, values);
  }

  addSquares(sum: number, values: Scalar, tile: CellRange, shift = 0): void {
    this.#addTerms(sum, "squared", tile, shift, values, values, values);
  }

  addSquaredLengths(sum: number, vector: Vector, tile: CellRange): void {
    this.#addTerms(sum, "length", tile, 0, vector[0], vector[1], vector[2]);
  }

  total(sum: number): number {
    let total = 0;
    for (let bin = 0; bin < BINS; bin++) total += this.bins[sum * BINS + bin] * UNITS[bin];
    return total;
  }

  /** The bins end as `add` would leave them. It takes the terms that are far below the largest. */
  #addTerms(
    sum: number,
    form: Form,
    tile: CellRange,
    shift: number,
    x: Scalar,
    y: Scalar,
    z: Scalar,
  ): void {
    const digits = this.digits!;
    const { terms } = digits;
    for (let cell = tile.firstCell; cell < tile.endCell; cell += MOST_TERMS_AT_ONCE) {
      const count = Math.min(MOST_TERMS_AT_ONCE, tile.endCell - cell);
      const at = 8 * cell;
      const largest = digits.gather(
        form,
        count,
        shift,
        x.byteOffset + at,
        y.byteOffset + at,
        z.byteOffset + at,
      );
      const exponent = exponentOf(largest);
      const top = Math.max((exponent / 26 | 0) + 2, DIGITS - 1);
      let least = Infinity;
      if (exponent < 26 * LEADING_BINS) {
        digits.split(INVERSE_UNITS[top], UNITS[top - DIGITS + 3]);
        if (!Number.isNaN(digits.digit(0))) {
          for (let k = 0; k < DIGITS; k++) this.bins[sum * BINS + top - k] += digits.digit(k);
          if (digits.digit(DIGITS) === 0) continue;
          least = UNITS[top - DIGITS + 3];
        }
      }
      for (let i = 0; i < count; i++) {
        if (least === Infinity || Math.abs(terms[i]) < least) this.add(sum, terms[i]);
      }
    }
  }
}
