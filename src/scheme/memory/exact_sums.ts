// Sums that do not depend on the order of their terms, and so not on who adds them up. A sum is
// kept exactly, as integers that count units of 2^26 apart; that leaves room for 2^27 terms.

const DIGIT = 2 ** 26;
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

export const MOST_TERMS = 2 ** 27;

/** A list of sums in `BINS` numbers each. Two such lists merge by adding those numbers. */
export class ExactSums {
  constructor(readonly bins: Float64Array) {}

  add(sum: number, value: number): void {
    term[0] = value;
    const exponent = (termWords[1] >> 20 & 0x7ff) - 1023 - LOWEST_EXPONENT;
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

  /** Adds the values of a tile's cells. */
  addCells(sum: number, values: Float64Array, tile: { firstCell: number; endCell: number }): void {
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) this.add(sum, values[cell]);
  }

  total(sum: number): number {
    let total = 0;
    for (let bin = 0; bin < BINS; bin++) total += this.bins[sum * BINS + bin] * UNITS[bin];
    return total;
  }
}
