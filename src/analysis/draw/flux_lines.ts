// @ts-types="@types/d3-contour"
import { contours } from "d3-contour";
import { extent, type Point, type Surface } from "./figure.ts";
import { interpolate, type Stencil, stencil } from "./interpolate.ts";

const LINES = 14;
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
    const at = (i: number): Stencil => stencil(cells, true, (i + 0.5 - RIM) * step);
    return { step, stencils: Array.from({ length: count + 2 * RIM }, (_, i) => at(i)) };
  });
  const [x, y] = axes;
  const [columns, rows] = axes.map(({ stencils }) => stencils.length);
  const sample = (field: Surface): number[] =>
    y.stencils.flatMap((row) => x.stencils.map((column) => interpolate(field, column, row)));
  const [alongX, alongY] = [sample(fieldX), sample(fieldY)];

  const flux = new Array<number>(columns * rows).fill(0);
  for (let i = 1; i < flux.length; i++) {
    flux[i] = i < columns
      ? flux[i - 1] - x.step * (alongY[i - 1] + alongY[i]) / 2
      : flux[i - columns] + y.step * (alongX[i - columns] + alongX[i]) / 2;
  }
  const [low, high] = extent([flux]);
  if (!(high > low)) return [];

  const levels = Array.from({ length: LINES }, (_, i) => low + (i + 0.5) / LINES * (high - low));
  return contours().size([columns, rows]).thresholds(levels)(flux)
    .flatMap((level) => level.coordinates.flat())
    .map((ring) => ring.map(([i, j]): Point => [(i - RIM) * x.step, (j - RIM) * y.step]))
    .flatMap((ring) => partsInside(ring.reverse(), size, [x.step, y.step]));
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
