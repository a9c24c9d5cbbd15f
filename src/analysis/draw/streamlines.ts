import { extent, type Point, type Surface } from "./figure.ts";
import { interpolate, stencil } from "./interpolate.ts";

/** Lines keep apart by claiming squares; this many span the longer side of the box. */
const SQUARES = 112;
/** In squares: the free room that a new line needs, and the gap at which a line ends. */
const SEED_ROOM = 6;
const LEAST_GAP = 1;
const SHORTEST_LINE = 14;
/** A line that meets its own track from more steps ago than this has come full circle. */
const RECENT_STEPS = 6;

/**
 * Roughly evenly spaced lines that follow a field in the box from the origin to `size`. They show
 * its direction; their spacing says nothing of its strength.
 */
export function streamlines(fieldX: Surface, fieldY: Surface, size: Point): Point[][] {
  const strongest = Math.max(...extent([fieldX.values, fieldY.values]).map(Math.abs));
  const counts = size.map((side) => Math.max(Math.round(SQUARES * side / Math.max(...size)), 32));
  const square = size.map((side, axis) => side / counts[axis]);
  const owner = new Int32Array(counts[0] * counts[1]);
  const claimedAt = new Int32Array(owner.length);

  // Positions are in squares until the end.
  function direction([i, j]: Point): Point {
    const alongX = stencil(fieldX.x, fieldX.periodic[0], i * square[0]);
    const alongY = stencil(fieldX.y, fieldX.periodic[1], j * square[1]);
    const [x, y] = [fieldX, fieldY].map((field) => interpolate(field, alongX, alongY));
    if (Math.hypot(x, y) <= 1e-9 * strongest) return [NaN, NaN];
    const length = Math.hypot(x / square[0], y / square[1]);
    return [x / square[0] / length, y / square[1] / length];
  }

  function advance(from: Point, step: number): Point {
    const along = ([x, y]: Point, by: number): Point => [from[0] + by * x, from[1] + by * y];
    const first = direction(from);
    const second = direction(along(first, step / 2));
    const third = direction(along(second, 0.75 * step));
    const turnsBack = first[0] * third[0] + first[1] * third[1] < 0;
    const mean = (axis: number): number =>
      (2 * first[axis] + 3 * second[axis] + 4 * third[axis]) / 9;
    return turnsBack ? [NaN, NaN] : along([mean(0), mean(1)], step);
  }

  function crowded([x, y]: Point, reach: number, line: number): boolean {
    const [i, j] = [Math.floor(x), Math.floor(y)];
    for (let b = Math.max(j - reach, 0); b <= Math.min(j + reach, counts[1] - 1); b++) {
      for (let a = Math.max(i - reach, 0); a <= Math.min(i + reach, counts[0] - 1); a++) {
        const other = owner[b * counts[0] + a];
        if (other !== 0 && other !== line) return true;
      }
    }
    return false;
  }

  function follow(seed: Point, sense: number, line: number): Point[] {
    const points: Point[] = [];
    for (let point = seed, step = 0; step < owner.length; step += 1) {
      if (Number.isNaN(point[0]) || crowded(point, LEAST_GAP, line)) break;
      points.push(point);
      if (point.some((value, axis) => value < 0 || value >= counts[axis])) break;
      const at = Math.floor(point[1]) * counts[0] + Math.floor(point[0]);
      if (owner[at] !== line) [owner[at], claimedAt[at]] = [line, sense * step];
      else if (Math.abs(claimedAt[at] - sense * step) > RECENT_STEPS) break;
      point = advance(point, sense);
    }
    return points;
  }

  const lines: Point[][] = [];
  for (let j = 3.5; j < counts[1]; j += 2) {
    for (let i = 3.5; i < counts[0]; i += 2) {
      const line = lines.length + 1;
      if (crowded([i, j], SEED_ROOM, line) || Number.isNaN(direction([i, j])[0])) continue;
      const ahead = follow([i, j], 1, line);
      const points = [...follow([i, j], -1, line).slice(1).reverse(), ...ahead];
      if (points.length >= SHORTEST_LINE) lines.push(points);
      else owner.forEach((other, at) => owner[at] = other === line ? 0 : other);
    }
  }
  return lines.map((line) => line.map(([i, j]) => [i * square[0], j * square[1]]));
}
