// The Vega marks of a panel's curves, field lines and legend, in pixels.

import type { Mark } from "vega";
import type { Curve, Point } from "./figure.ts";
import { textWidth } from "./markup.ts";
import type { Ruler } from "./ruler.ts";

export interface Canvas {
  width: number;
  height: number;
  x: Ruler;
  y: Ruler;
}

/** Okabe and Ito's colours, which stay distinct to the colour-blind. */
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666"];
const DARK = ["#00253b", "#4d2200", "#003324", "#55203d", "#4d3500", "#0f4462", "#000000"];
const DASHES = { solid: [], dashed: [5, 3], dotted: [1.5, 2.5], points: [] };
/** Stands among a curve's points where it has no value. */
const GAP: Point = [NaN, NaN];
const MOST_TURNS = 150;
const SHORTEST_WITH_ARROW = 24;
const LEGEND = { fontSize: 11, row: 15, key: 22, padding: 5, inset: 6, belowAxis: 44 };

/** A mark whose properties are constants, so that no text is ever read as an expression. */
export function mark(type: Mark["type"], properties: Record<string, unknown>): Mark {
  const entries = Object.entries(properties).map(([name, value]) => [name, { value }]);
  return { type, encode: { enter: Object.fromEntries(entries) } } as Mark;
}

/** A value far off the axis, or zero on a logarithmic one, is drawn just outside the panel. */
function toPixels(canvas: Canvas, [x, y]: Point): Point {
  const near = (place: number): number => Math.min(Math.max(place, -2), 3);
  return [near(canvas.x.place(x)) * canvas.width, (1 - near(canvas.y.place(y))) * canvas.height];
}

/** Of the points in each half pixel, keeps the first, the last and the extremes. */
function visiblePoints(canvas: Canvas, curve: Curve): Point[] {
  const kept: Point[] = [];
  let column: Point[] = [];
  const flush = (): void => {
    const top = column.reduce((best, point) => point[1] < best[1] ? point : best, column[0]);
    const bottom = column.reduce((best, point) => point[1] > best[1] ? point : best, column[0]);
    const last = column.length - 1;
    kept.push(...column.filter((p, i) => i === 0 || i === last || p === top || p === bottom));
    column = [];
  };
  for (let i = 0; i < curve.x.length; i++) {
    const point = toPixels(canvas, [curve.x[i], curve.y[i]]);
    if (point.some(Number.isNaN)) {
      flush();
      if (kept.at(-1) !== GAP) kept.push(GAP);
      continue;
    }
    if (column.length > 0 && Math.abs(point[0] - column[0][0]) > 0.5) flush();
    column.push(point);
  }
  flush();
  return kept;
}

const pair = ([x, y]: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;
const polyline = (points: Point[]): string =>
  points.map((point, i) =>
    point === GAP
      ? ""
      : `${i === 0 || points[i - 1] === GAP ? "M" : "L"}${point.map((at) => at.toFixed(2))}`
  ).join("");

function isNoisy(points: Point[]): boolean {
  const turns = points.filter(([, y], i) =>
    (points[i - 1]?.[1] - y) * (points[i + 1]?.[1] - y) > 0
  );
  return turns.length > MOST_TURNS;
}

function stroke(curve: Curve, points: Point[], thin = false): Mark {
  const style = curve.style ?? "solid";
  const palette = curve.overlaid ? DARK : PALETTE;
  const plain = curve.light ? "white" : "black";
  const rings = (radius: number): string =>
    points.filter((point) => point !== GAP).map(([x, y]) => {
      const half = `a${radius},${radius} 0 1 0`;
      return `M${pair([x - radius, y])}${half} ${2 * radius},0${half} ${-2 * radius},0`;
    }).join("");
  const dotted = curve.dots || points.length === 1;
  return mark("path", {
    path: style === "points" ? rings(2.2) : polyline(points) + (dotted ? rings(1) : ""),
    stroke: curve.colour === undefined ? plain : palette[curve.colour % palette.length],
    strokeWidth: thin || style === "points"
      ? 0.9
      : curve.colour === undefined || curve.overlaid
      ? 1.1
      : 1.7,
    strokeDash: DASHES[style],
    strokeJoin: "round",
  });
}

/** The curves, which the panel clips, and their legend, which it does not. */
export function curveMarks(canvas: Canvas, curves: Curve[]): { lines: Mark[]; legend: Mark[] } {
  const points = curves.map((curve) => visiblePoints(canvas, curve));
  // Noise drawn at the full width would be a blot.
  const thin = points.some(isNoisy);
  return {
    lines: curves.flatMap((curve, i) =>
      points[i].some((point) => point !== GAP) ? [stroke(curve, points[i], thin)] : []
    ),
    legend: legendMarks(canvas, curves.filter((curve) => curve.label), points),
  };
}

/** Puts the legend where it hides no curve: inside the panel if it can, else below it. */
function legendMarks(canvas: Canvas, entries: Curve[], drawn: Point[][]): Mark[] {
  if (entries.length === 0) return [];
  const { fontSize, row, key, padding, inset } = LEGEND;
  const widths = entries.map((entry) => textWidth(entry.label!, fontSize));
  const columnWidth = key + 3 * padding + Math.max(...widths);
  const mostColumns = Math.max(1, Math.floor((canvas.width - inset) / columnWidth));

  const layOut = (left: number, top: number, columns: number): Mark[] =>
    entries.flatMap((entry, i) => {
      const rows = Math.ceil(entries.length / columns);
      const x = left + padding + Math.floor(i / rows) * columnWidth;
      const y = top + (i % rows + 0.5) * row;
      return [
        stroke(
          { ...entry, dots: false },
          entry.style === "points" ? [[x + key / 2, y]] : [[x, y], [x + key, y]],
        ),
        mark("text", { x: x + key + padding, y, text: entry.label, fontSize, baseline: "middle" }),
      ];
    });

  for (let columns = 1; columns <= mostColumns; columns++) {
    const [width, height] = [columns * columnWidth, Math.ceil(entries.length / columns) * row];
    const [spareX, spareY] = [canvas.width - width - 2 * inset, canvas.height - height - 2 * inset];
    if (spareX < 0 || spareY < 0) continue;
    for (const down of [0, 1, 0.5, 0.25, 0.75]) {
      for (const across of [1, 0, 0.5]) {
        const [left, top] = [inset + across * spareX, inset + down * spareY];
        const crosses = (b: Point, a: Point): boolean =>
          Math.max(a[0], b[0]) > left && Math.min(a[0], b[0]) < left + width &&
          Math.max(a[1], b[1]) > top - 3 && Math.min(a[1], b[1]) < top + height + 3;
        const hides = drawn.some((line) => line.some((p, i) => crosses(p, line[i - 1] ?? p)));
        if (!hides) return layOut(left, top, columns);
      }
    }
  }
  return layOut(0, canvas.height + LEGEND.belowAxis, mostColumns);
}

export function fieldLineMarks(canvas: Canvas, lines: Point[][], colour: string): Mark[] {
  if (lines.length === 0) return [];
  const traced = lines.map((line) => line.map((point) => toPixels(canvas, point)));
  const arrows = traced.filter((line) => line.length >= SHORTEST_WITH_ARROW).map((line, i) => {
    // Steps of the golden ratio keep the arrows of neighbouring lines apart.
    const at = Math.floor(line.length * (0.2 + 0.6 * (0.618 * i % 1)));
    const [[x, y], next] = [line[at], line[at + 1]];
    const heading = Math.atan2(next[1] - y, next[0] - x);
    const corners = [0, 2.5, -2.5].map((turn) =>
      pair([x + 3.4 * Math.cos(heading + turn), y + 3.4 * Math.sin(heading + turn)])
    );
    return `M${corners.join("L")}Z`;
  });
  const path = traced.map((line) => `M${line.map(pair).join("L")}`).join("");
  return [
    mark("path", { path, stroke: colour, strokeWidth: 0.7, strokeJoin: "round" }),
    mark("path", { path: arrows.join(""), fill: colour }),
  ];
}
