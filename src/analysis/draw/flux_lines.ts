// @ts-types="@types/d3-contour"
import { contours } from "d3-contour";
import { extent, type Point, type Surface } from "./figure.ts";
import { interpolate, type Stencil, stencil } from "./interpolate.ts";

/** So many lines would cross the box if the field had its rms strength everywhere. */
const LINES_ACROSS = 18;
const LEAST_LEVELS = 5;
const LEAST_SAMPLES = 96;
/** Samples beyond each edge, where the contouring closes its outlines. */
const RIM = 2;

/**
 * The lines of a field without divergence in the box from the origin to `size`: contours of the
 * flux A, with B = (dA/dy, -dA/dx). They crowd where the field is strong.
 */
export function fluxLines(fieldX: Surface, fieldY: Surface, size: Point): Point[][] {
  const axes = [fieldX.x, fieldX.y].map((cells, axis) => {
    const count = Math.max(cells.length, LEAST_SAMPLES);
    const step = size[axis] / count;
    const at = (i: number): Stencil =>
      stencil(cells, fieldX.periodic[axis], (i + 0.5 - RIM) * step);
    return { step, stencils: Array.from({ length: count + 2 * RIM }, (_, i) => at(i)) };
  });
  const [x, y] = axes;
  const [columns, rows] = axes.map(({ stencils }) => stencils.length);
  const sample = (field: Surface): number[] =>
    y.stencils.flatMap((row) => x.stencils.map((column) => interpolate(field, column, row)));
  const [alongX, alongY] = [sample(fieldX), sample(fieldY)];

  // Integrating outwards from the middle keeps the error small, and a symmetric field symmetric.
  const [middleX, middleY] = [columns >> 1, rows >> 1];
  const base = integral(columns, middleX, (i) => -x.step * alongY[middleY * columns + i]);
  const rises = base.map((_, i) =>
    integral(rows, middleY, (j) => y.step * alongX[j * columns + i])
  );
  const flux = alongX.map((_, at) =>
    base[at % columns] + rises[at % columns][Math.floor(at / columns)]
  );
  const [low, high] = extent([flux]);
  if (!(high > low)) return [];

  const squares = alongX.reduce((sum, value, i) => sum + value ** 2 + alongY[i] ** 2, 0);
  const spacing = Math.sqrt(squares / flux.length * size[0] * size[1]) / LINES_ACROSS;
  const count = Math.min(Math.max(Math.round((high - low) / spacing), LEAST_LEVELS), LINES_ACROSS);
  const levels = Array.from({ length: count }, (_, i) => low + (i + 0.5) / count * (high - low));
  return contours().size([columns, rows]).thresholds(levels)(flux)
    .flatMap((level) => level.coordinates.flat())
    .map((ring) => ring.map(([i, j]): Point => [(i - RIM) * x.step, (j - RIM) * y.step]))
    .flatMap((ring) => partsInside(ring.reverse(), size, [x.step, y.step]));
}

/** The running sum of the trapezoid rule, which is zero at `start`. */
function integral(count: number, start: number, term: (i: number) => number): number[] {
  const sums = [0];
  for (let i = 1; i < count; i++) sums.push(sums[i - 1] + (term(i - 1) + term(i)) / 2);
  return sums.map((sum) => sum - sums[start]);
}

function partsInside(ring: Point[], size: Point, slack: Point): Point[][] {
  const inside = (point: Point): boolean =>
    point.every((value, axis) => value > -slack[axis] && value < size[axis] + slack[axis]);
  const start = Math.max(ring.findIndex((point) => !inside(point)), 0);
  const parts: Point[][] = [[]];
  for (const point of [...ring.slice(start), ...ring.slice(1, start)]) {
    if (inside(point)) parts[parts.length - 1].push(point);
    else parts.push([]);
  }
  return parts.filter((part) => part.length > 2);
}
