/** The number of multi-indices of total order up to `order`. */
export function coefficientCount(order: number, dimensions: number): number {
  let count = 1;
  for (let k = 1; k <= dimensions; k++) count = count * (order + k) / k;
  return count;
}

/** The multi-indices a with |a| <= order, listed with a_x varying fastest and a_z slowest. */
export class Indices {
  readonly count: number;
  /** `exponent[axis][i]` is a_axis of entry i; there are three axes, the unused ones zero. */
  readonly exponent: Int32Array[];
  /** |a| of each entry. */
  readonly totalOrder: Int32Array;
  /** The entry of a - e_axis and of a + e_axis, or -1 where there is none. */
  readonly below: Int32Array[];
  readonly above: Int32Array[];
  readonly #rowStart: Int32Array;

  constructor(readonly order: number, readonly dimensions: number) {
    const count = this.count = coefficientCount(order, dimensions);
    const [x, y, z] = this.exponent = [0, 1, 2].map(() => new Int32Array(count));
    const top = (axis: number, used: number): number => axis < dimensions ? order - used : 0;
    this.totalOrder = new Int32Array(count);
    this.#rowStart = new Int32Array((top(1, 0) + 1) * (top(2, 0) + 1));
    for (let i = 0, c = 0; c <= top(2, 0); c++) {
      for (let b = 0; b <= top(1, c); b++) {
        this.#rowStart[b + (order + 1) * c] = i;
        for (let a = 0; a <= top(0, b + c); a++, i++) {
          x[i] = a;
          y[i] = b;
          z[i] = c;
          this.totalOrder[i] = a + b + c;
        }
      }
    }
    this.below = [];
    this.above = [];
    for (let axis = 0; axis < dimensions; axis++) {
      const below = this.below[axis] = new Int32Array(count).fill(-1);
      const above = this.above[axis] = new Int32Array(count).fill(-1);
      for (let i = 0; i < count; i++) {
        if (this.totalOrder[i] === order) continue;
        above[i] = this.at(x[i] + +(axis === 0), y[i] + +(axis === 1), z[i] + +(axis === 2));
        below[above[i]] = i;
      }
    }
  }

  at(x: number, y = 0, z = 0): number {
    return this.#rowStart[y + (this.order + 1) * z] + x;
  }

  /** The entry of e_first + e_second + …. */
  ofAxes(...axes: number[]): number {
    return axes.reduce((entry, axis) => this.above[axis][entry], 0);
  }

  /** The entries by rising total order, so that a lower order's list begins a higher one's. */
  graded(): number[] {
    return [...this.totalOrder.keys()].sort((i, j) =>
      this.totalOrder[i] - this.totalOrder[j] || i - j
    );
  }
}
