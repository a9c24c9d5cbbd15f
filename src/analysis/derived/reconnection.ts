// The flux that has reconnected in a current sheet which lies along x or y.

import type { Store } from "../../store/types.ts";
import { boxSides, lineStarts, type Side, strideOf } from "../box.ts";
import { overFrames } from "../over_frames.ts";
import { fluxFunction } from "./fields.ts";
import { Frame } from "./frame.ts";

/**
 * For each frame, the flux between the O-point and the X-point. The sheet is the ridge or the
 * valley of the flux function, and they are its highest and lowest point. Of two sheets, it takes
 * the one with more.
 */
export async function reconnectedFlux(store: Store): Promise<Float64Array> {
  const sides = boxSides(store);
  const flux = (frame: number): Promise<Float64Array> => fluxFunction(new Frame(store, frame));
  const initial = await flux(0);
  const relief = sides.map((_, axis) =>
    Math.max(...[1, -1].map((sign) => swing(crest(initial, sides, axis, sign), sides[1 - axis])))
  );
  const across = relief[0] < relief[1] ? 0 : 1;
  return Float64Array.from(
    await overFrames([...store.times.keys()], async (frame) => {
      const values = await flux(frame);
      const crests = [1, -1].map((sign) => crest(values, sides, across, sign));
      return Math.max(...crests.map((line) => swing(line, sides[1 - across])));
    }),
  );
}

/** The greatest value of sign * flux on each line across the sheet. */
function crest(flux: Float64Array, sides: Side[], across: number, sign: number): number[] {
  const [stride, side] = [strideOf(sides, across), sides[across]];
  return lineStarts(sides, across).map((first) =>
    summit(Array.from({ length: side.cells }, (_, i) => sign * flux[first + i * stride]), side)
  );
}

function swing(line: number[], side: Side): number {
  return summit(line, side) + summit(line.map((value) => -value), side);
}

/** The maximum of the parabola through the highest sample and its neighbours, up to a wall. */
function summit(values: number[], { cells, periodic }: Side): number {
  const highest = values.indexOf(Math.max(...values));
  if (cells < 3) return values[highest];
  const middle = periodic ? highest : Math.min(Math.max(highest, 1), cells - 2);
  const [before, at, after] = [-1, 0, 1].map((i) => values[(middle + i + cells) % cells]);
  const [slope, bend] = [(after - before) / 2, after - 2 * at + before];
  const vertex = bend < 0 ? -slope / bend : 1.5 * Math.sign(slope);
  const x = Math.min(Math.max(vertex, -1.5), 1.5);
  return at + slope * x + bend * x * x / 2;
}
