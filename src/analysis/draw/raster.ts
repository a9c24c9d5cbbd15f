// Maps are embedded as images: a rectangle for each cell would make a huge SVG, with seams.

import { Buffer } from "node:buffer";
import { encode } from "fast-png";
import { scheme } from "vega";
import type { ColourMap, Range } from "./figure.ts";
import { interpolate, stencil } from "./interpolate.ts";
import type { Ruler } from "./ruler.ts";

/** An odd count gives zero a colour of its own in a diverging map. */
const LEVELS = 255;
const MISSING_COLOUR = [200, 200, 200];
const MOST_PIXELS = 1600;

function palette(signed: boolean): number[][] {
  const colour: (share: number) => string = scheme(signed ? "redblue" : "viridis");
  const levels = Array.from({ length: LEVELS }, (_, level) => {
    const share = level / (LEVELS - 1);
    return colour(signed ? 1 - share : share).match(/\d+/g)!.map(Number);
  });
  return [...levels, MISSING_COLOUR];
}

function dataAddress(data: Uint8Array, width: number, signed: boolean): string {
  const png = encode({
    data,
    width,
    height: data.length / width,
    channels: 1,
    depth: 8,
    palette: palette(signed),
  });
  return `data:image/png;base64,${Buffer.from(png).toString("base64")}`;
}

/** The map over the given ranges, at least `pixels` wide and high. */
export function mapImage(
  map: ColourMap,
  view: { x: Range; y: Range; colour: Ruler; pixels: [number, number] },
): string {
  const [columns, rows] = (["x", "y"] as const).map((axis, i) => {
    const count = Math.min(Math.max(Math.round(view.pixels[i]), map[axis].length), MOST_PIXELS);
    const [low, high] = view[axis];
    return Array.from({ length: count }, (_, pixel) => {
      const at = stencil(map[axis], map.periodic[i], low + (pixel + 0.5) / count * (high - low));
      if (!map.columns || axis === "y") return at;
      return { ...at, weights: at.weights[1] > at.weights[2] ? [0, 1, 0, 0] : [0, 0, 1, 0] };
    });
  });
  const data = new Uint8Array(columns.length * rows.length);
  let next = 0;
  for (const row of rows.reverse()) {
    for (const column of columns) {
      const share = Math.min(Math.max(view.colour.place(interpolate(map, column, row)), 0), 1);
      data[next++] = Number.isNaN(share) ? LEVELS : Math.round(share * (LEVELS - 1));
    }
  }
  return dataAddress(data, columns.length, map.signed);
}

export function colourBarImage(signed: boolean): string {
  return dataAddress(Uint8Array.from({ length: LEVELS }, (_, i) => LEVELS - 1 - i), 1, signed);
}
