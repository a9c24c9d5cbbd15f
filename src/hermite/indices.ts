/** One order for all velocity axes, or one for each. */
export type Orders = number | readonly number[];

/** The order of each axis. */
export function ordersOf(orders: Orders, dimensions = 1): number[] {
  return typeof orders === "number" ? new Array(dimensions).fill(orders) : [...orders];
}

/** The length of the row along a_x at a_y = y and a_z = z; zero or less where there is none. */
function rowLength([alongX, alongY = 1, alongZ = 1]: number[], y: number, z: number): number {
  return Math.floor(alongX * (alongY * alongZ - y * alongZ - z * alongY) / (alongY * alongZ)) + 1;
}

/** The entries that differ in a_x alone. They follow each other, from a_x = 0. */
export interface Row {
  y: number;
  z: number;
  first: number;
  length: number;
}

export function rowsOf(orders: number[]): Row[] {
  const rows: Row[] = [];
  for (let first = 0, z = 0; z <= (orders[2] ?? 0); z++) {
    for (let y = 0; y <= (orders[1] ?? 0); y++) {
      const length = rowLength(orders, y, z);
      if (length <= 0) break;
      rows.push({ y, z, first, length });
      first += length;
    }
  }
  return rows;
}

/** The number of entries of `Indices`. */
export function coefficientCount(order: Orders, dimensions?: number): number {
  const orders = ordersOf(order, dimensions);
  if (orders.some((other) => other !== orders[0])) {
    return rowsOf(orders).reduce((count, { length }) => count + length, 0);
  }
  return orders.reduce((count, same, axis) => count * (same + axis + 1) / (axis + 1), 1);
}

/**
 * The multi-indices a whose level, the sum of a_d / M_d over the axes, is at most 1. With equal
 * orders M_d that is |a| <= M. They are listed with a_x varying fastest and a_z slowest.
 */
export class Indices {
  readonly orders: number[];
  /** The highest of the orders. */
  readonly order: number;
  readonly dimensions: number;
  readonly count: number;
  readonly rows: Row[];
  /** `exponent[axis][i]` is a_axis of entry i; there are three axes, the unused ones zero. */
  readonly exponent: Int32Array[];
  /** |a| of each entry. */
  readonly totalOrder: Int32Array;
  /** The level of each entry, rounded once. */
  readonly level: Float64Array;
  /** The entry of a - e_axis and of a + e_axis, or -1 where there is none. */
  readonly below: Int32Array[] = [];
  readonly above: Int32Array[] = [];
  readonly #rowStart: Int32Array;
  readonly #rowsInPlane: number;

  constructor(order: Orders, dimensions?: number) {
    const orders = this.orders = ordersOf(order, dimensions);
    this.order = Math.max(...orders);
    this.dimensions = orders.length;
    this.rows = rowsOf(orders);
    const count = this.count = coefficientCount(orders);
    const [x, y, z] = this.exponent = [0, 1, 2].map(() => new Int32Array(count));
    this.totalOrder = new Int32Array(count);
    this.level = new Float64Array(count);
    this.#rowsInPlane = (orders[1] ?? 0) + 1;
    this.#rowStart = new Int32Array(this.#rowsInPlane * ((orders[2] ?? 0) + 1));
    const [mx, my = 1, mz = 1] = orders;
    for (const row of this.rows) {
      this.#rowStart[row.y + this.#rowsInPlane * row.z] = row.first;
      for (let a = 0, i = row.first; a < row.length; a++, i++) {
        x[i] = a;
        y[i] = row.y;
        z[i] = row.z;
        this.totalOrder[i] = a + row.y + row.z;
        this.level[i] = (a * my * mz + row.y * mx * mz + row.z * mx * my) / (mx * my * mz);
      }
    }
    for (let axis = 0; axis < orders.length; axis++) {
      const below = this.below[axis] = new Int32Array(count).fill(-1);
      const above = this.above[axis] = new Int32Array(count).fill(-1);
      for (let i = 0; i < count; i++) {
        if (this.exponent[axis][i] === 0) continue;
        below[i] = this.at(x[i] - +(axis === 0), y[i] - +(axis === 1), z[i] - +(axis === 2));
        above[below[i]] = i;
      }
    }
  }

  /** Whether the multi-index is listed. */
  has(x: number, y = 0, z = 0): boolean {
    const { orders } = this;
    return Math.min(x, y, z) >= 0 && y <= (orders[1] ?? 0) && z <= (orders[2] ?? 0) &&
      x < rowLength(orders, y, z);
  }

  /** The entry of a multi-index that is listed. */
  at(x: number, y = 0, z = 0): number {
    return this.#rowStart[y + this.#rowsInPlane * z] + x;
  }

  /** The entry of e_first + e_second + …. */
  ofAxes(...axes: number[]): number {
    return axes.reduce((entry, axis) => this.above[axis][entry], 0);
  }

  /** The entries by rising total order. With equal orders, a lower one's list begins a higher one's. */
  graded(): number[] {
    return [...this.totalOrder.keys()].sort((i, j) =>
      this.totalOrder[i] - this.totalOrder[j] || i - j
    );
  }
}
