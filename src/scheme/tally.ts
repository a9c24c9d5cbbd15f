// Global sums and maxima that do not depend on the order of their terms, and so not on the layout.
// A sum is kept exactly, as integers that count units of 2^26 apart; that leaves room for 2^27 terms.

const DIGIT = 2 ** 26;
/** Terms below 2^-390 count as zero, and those from 2^390 as infinite. */
const LOWEST_EXPONENT = -390;
const LEADING_BINS = 30;
/** A term fills its leading bin and the two below; the last bin takes what is not finite. */
const BINS = LEADING_BINS + 3;
const UNITS = Float64Array.from(
  { length: BINS },
  (_, bin) => 2 ** (LOWEST_EXPONENT + 26 * (bin - 2)),
);
const INVERSE_UNITS = UNITS.map((unit) => 1 / unit);

const term = new Float64Array(1);
const termWords = new Int32Array(term.buffer);

export const MOST_TERMS = 2 ** 27;

export function tallyLength(sums: number, maxima: number): number {
  return sums * BINS + maxima;
}

/** `values` holds the sums, then the maxima, which start from zero. */
export class Tally {
  constructor(readonly values: Float64Array, readonly sums: number) {}

  add(sum: number, value: number): void {
    term[0] = value;
    const exponent = (termWords[1] >> 20 & 0x7ff) - 1023 - LOWEST_EXPONENT;
    if (exponent < 0) return;
    const { values } = this;
    if (exponent >= 26 * LEADING_BINS) {
      values[sum * BINS + BINS - 1] = Infinity;
      return;
    }
    const bin = (exponent / 26 | 0) + 2;
    const at = sum * BINS + bin;
    const scaled = value * INVERSE_UNITS[bin];
    const high = Math.trunc(scaled);
    const rest = (scaled - high) * DIGIT;
    const middle = Math.trunc(rest);
    values[at] += high;
    values[at - 1] += middle;
    values[at - 2] += (rest - middle) * DIGIT;
  }

  raise(maximum: number, value: number): void {
    const at = this.sums * BINS + maximum;
    if (value > this.values[at]) this.values[at] = value;
  }

  /** Sets a maximum outright, so that it may be negative. */
  put(maximum: number, value: number): void {
    this.values[this.sums * BINS + maximum] = value;
  }

  sum(sum: number): number {
    let total = 0;
    for (let bin = 0; bin < BINS; bin++) total += this.values[sum * BINS + bin] * UNITS[bin];
    return total;
  }

  maximum(maximum: number): number {
    return this.values[this.sums * BINS + maximum];
  }

  /** Takes in the values of another tally, which may have fewer maxima. */
  absorb(other: Float64Array): this {
    const { values } = this;
    const end = this.sums * BINS;
    for (let i = 0; i < end; i++) values[i] += other[i];
    for (let i = end; i < other.length; i++) if (other[i] > values[i]) values[i] = other[i];
    return this;
  }
}
