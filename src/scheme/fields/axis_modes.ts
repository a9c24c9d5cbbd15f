import { type Fft, phases, planFft } from "./fft.ts";

/** The sign that a value takes in its mirror image, at the lower and the upper side. */
export type Parities = readonly [number, number];

/**
 * The orthonormal waves along one axis that a symmetric stencil only scales: cos + sin if the axis
 * is periodic, and otherwise the sines or cosines that have the parities of its sides.
 */
export class AxisModes {
  /** The phase that each mode gains from one cell to the next. */
  readonly angles: Float64Array;
  readonly #fft: Fft;
  readonly #work: Float64Array;
  /** Mode m in cell j is the real part of ofMode[m] ofCell[j] exp(-2 pi i j m / period). */
  readonly #ofMode: Float64Array;
  readonly #ofCell: Float64Array;

  constructor(readonly count: number, parities?: Parities) {
    const period = parities ? 2 * count : count;
    // Each odd side adds a quarter of a wavelength.
    const first = parities ? (2 - parities[0] - parities[1]) / 4 : 0;
    this.angles = Float64Array.from(
      { length: count },
      (_, m) => 2 * Math.PI * (m + first) / period,
    );
    this.#fft = planFft(period);
    this.#work = new Float64Array(2 * period);
    this.#ofCell = phases(count, (j) => -this.angles[0] * j);
    this.#ofMode = phases(
      count,
      (m) => parities ? (parities[0] < 0 ? Math.PI / 2 : 0) - this.angles[m] / 2 : Math.PI / 4,
    ).map((part, at) => {
      const isFlat = parities && ((at >> 1) + first) % count === 0;
      return part * Math.sqrt((isFlat ? 1 : 2) / count);
    });
  }

  /** Turns each line of `values` into amplitudes; the entries of a line lie `stride` apart. */
  analyse(values: Float64Array, stride = 1): void {
    this.#transform(values, stride, this.#ofCell, this.#ofMode);
  }

  synthesise(values: Float64Array, stride = 1): void {
    this.#transform(values, stride, this.#ofMode, this.#ofCell);
  }

  #transform(
    values: Float64Array,
    stride: number,
    before: Float64Array,
    after: Float64Array,
  ): void {
    const [work, count] = [this.#work, this.count];
    for (let block = 0; block < values.length; block += count * stride) {
      for (let start = block; start < block + stride; start++) {
        for (let j = 0, at = start; j < 2 * count; j += 2, at += stride) {
          work[j] = before[j] * values[at];
          work[j + 1] = before[j + 1] * values[at];
        }
        this.#fft(work.fill(0, 2 * count));
        for (let j = 0, at = start; j < 2 * count; j += 2, at += stride) {
          values[at] = after[j] * work[j] - after[j + 1] * work[j + 1];
        }
      }
    }
  }
}
