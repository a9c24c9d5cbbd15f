// A distribution as values on a grid of velocities, x fastest, and its way to a basis and back.
import { maxwellianSeries } from "./basis.ts";
import { bandwidth, gaussianSeries, symmetricSeries } from "./functions.ts";
import type { Indices } from "./indices.ts";
import { axisOf, type BasisShape, halfRange } from "./shape.ts";

/** The integrals over a grid. */
export interface GridMoments {
  density: number;
  velocity: number[];
  variance: number[];
}

/** By velocity dimensions: the fewest points along an axis for a projection. */
const FEWEST_POINTS = [4096, 256, 64];
/** The symmetric functions have died away at this share of their range. */
const REACH = 1.15;

/** The midpoints of equal intervals. The midpoint rule is spectrally accurate where f fades out. */
export class VelocityGrid {
  readonly points: Float64Array[];
  readonly spacing: number[];
  readonly volume: number;

  constructor(readonly ranges: number[][], readonly counts: number[]) {
    this.spacing = ranges.map(([low, high], axis) => (high - low) / counts[axis]);
    this.points = ranges.map(([low], axis) =>
      new Float64Array(counts[axis]).map((_, i) => low + (i + 0.5) * this.spacing[axis])
    );
    this.volume = this.spacing.reduce((volume, step) => volume * step);
  }

  /** The part of `ranges` that a basis can hold, at a spacing that resolves its functions. */
  static forBasis(ranges: number[][], shape: BasisShape): VelocityGrid {
    const fewest = FEWEST_POINTS[ranges.length - 1];
    if (!shape.symmetric) return new VelocityGrid(ranges, ranges.map(() => 1.5 * fewest));
    const held = ranges.map(([low, high], axis) => {
      const [centre, reach] = [shape.centre[axis], REACH * halfRange(axisOf(shape, axis))];
      const start = Math.min(high, Math.max(low, centre - reach));
      return [start, Math.max(start, Math.min(high, centre + reach))];
    });
    const counts = held.map(([low, high], axis) =>
      Math.max(fewest, Math.ceil((high - low) * 0.8 * bandwidth(axisOf(shape, axis)) / Math.PI))
    );
    return new VelocityGrid(held, counts);
  }

  /** For each axis, the density in each of its intervals. */
  marginals(values: Float64Array): Float64Array[] {
    const [nx, ny = 1, nz = 1] = this.counts;
    const [x, y, z] = [nx, ny, nz].map((count) => new Float64Array(count));
    for (let k = 0, at = 0; k < nz; k++) {
      for (let j = 0; j < ny; j++) {
        let row = 0;
        for (let i = 0; i < nx; i++, at++) {
          x[i] += values[at];
          row += values[at];
        }
        y[j] += row;
        z[k] += row;
      }
    }
    return [x, y, z].slice(0, this.counts.length).map((sums) =>
      sums.map((sum) => sum * this.volume)
    );
  }

  moments(values: Float64Array): GridMoments {
    const marginals = this.marginals(values);
    const density = marginals[0].reduce((sum, value) => sum + value);
    const mean = (axis: number, of: (v: number) => number): number =>
      density === 0
        ? 0
        : marginals[axis].reduce((sum, value, i) => sum + value * of(this.points[axis][i]), 0) /
          density;
    const velocity = marginals.map((_, axis) => mean(axis, (v) => v));
    const variance = velocity.map((centre, axis) => mean(axis, (v) => (v - centre) ** 2));
    return { density, velocity, variance };
  }
}

/** By point, then by order. */
type Table = Float64Array[];

/** Between a grid and the coefficients of a basis, as they are stored with velocities in `unit`. */
export class GridProjection {
  readonly #weights: Table[];

  constructor(
    readonly grid: VelocityGrid,
    private readonly indices: Indices,
    private readonly shape: BasisShape,
    private readonly unit: number[],
  ) {
    // A point's weights are the coefficients of a Maxwellian with no width.
    this.#weights = this.#tabulate((axis, v) => {
      const along = axisOf(shape, axis);
      return shape.symmetric ? symmetricSeries(along, v) : maxwellianSeries(
        along.order,
        (v - along.centre) / unit[axis],
        -along.variance / unit[axis] ** 2,
      );
    });
  }

  project(values: Float64Array): Float64Array {
    const { exponent: [x, y, z], orders: [mx, my = 0], count } = this.indices;
    const cube = this.#weights.reduce(transform, values);
    return new Float64Array(count).map((_, i) =>
      this.grid.volume * cube[x[i] + (mx + 1) * (y[i] + (my + 1) * z[i])]
    );
  }

  /** The values on the grid of the distribution with these coefficients. */
  evaluate(f: Float64Array): Float64Array {
    const { exponent: [x, y, z], orders: [mx, my = 0, mz = 0] } = this.indices;
    const cube = new Float64Array((mx + 1) * (my + 1) * (mz + 1));
    f.forEach((value, i) => cube[x[i] + (mx + 1) * (y[i] + (my + 1) * z[i])] = value);
    const functions = this.#tabulate((axis, v) => this.#functionsAt(axis, v));
    return functions.map(transpose).reduce(transform, cube);
  }

  #functionsAt(axis: number, v: number): Float64Array {
    const along = axisOf(this.shape, axis);
    const width = Math.sqrt(along.variance);
    if (this.shape.symmetric) return symmetricSeries(along, v).map((value) => value / width);
    const x = (v - along.centre) / width;
    let scale = 1 / width;
    return gaussianSeries(along.order, -(x * x + Math.log(2 * Math.PI)) / 2, x, -1)
      .map((value, n) => value * (scale *= n === 0 ? 1 : Math.sqrt(n) * this.unit[axis] / width));
  }

  #tabulate(row: (axis: number, v: number) => Float64Array): Table[] {
    return this.grid.points.map((points, axis) => Array.from(points, (v) => row(axis, v)));
  }
}

function transpose(table: Table): Table {
  return Array.from(table[0], (_, n) => Float64Array.from(table, (row) => row[n]));
}

/** Applies a table along the fastest axis, and makes the result the slowest one. */
function transform(values: Float64Array, table: Table): Float64Array {
  const [lines, width] = [values.length / table.length, table[0].length];
  const [result, sums] = [new Float64Array(lines * width), new Float64Array(width)];
  for (let line = 0, at = 0; line < lines; line++) {
    sums.fill(0);
    for (const row of table) {
      const value = values[at++];
      if (value !== 0) { for (let n = 0; n < width; n++) sums[n] += value * row[n]; }
    }
    for (let n = 0; n < width; n++) result[n * lines + line] = sums[n];
  }
  return result;
}
