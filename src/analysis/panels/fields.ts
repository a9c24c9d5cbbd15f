// Panels of a field or a moment: profiles, x-t diagrams and maps.

import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { AXES, boxSide, cellCentres, spaceAxes } from "../box.ts";
import { Frame } from "../derived/frame.ts";
import { type Curve, extent, type Panel, type Point, type Surface } from "../draw/figure.ts";
import { fluxLines } from "../draw/flux_lines.ts";
import { italic } from "../draw/markup.ts";
import { streamlines } from "../draw/streamlines.ts";
import { overFrames } from "../over_frames.ts";
import { checkQuantity, fieldQuantities, readField, speciesOf } from "../quantities.ts";
import { chooseCut, type Cut, indicesIn, nearestFrame, spread } from "../selection.ts";
import { caption, cutLabel, quantityLabel, spaceAxis, speciesLabel, timeLabel } from "./labels.ts";
import type { Request } from "./request.ts";

/** More frames than this would not show in an x-t diagram. */
const MOST_ROWS = 1001;

export function chosenFrames(store: Store, request: Request): number[] {
  return (request.time ?? [undefined]).map((time) => nearestFrame(store, time));
}

/** Each requested quantity, once for each species that it is shown for. */
export function chosenFields(
  store: Store,
  request: Request,
  usual = ["density"],
): { name: string; species?: string }[] {
  return (request.quantity ?? usual).flatMap((name) => {
    checkQuantity(store, name, fieldQuantities(store), "of the frames");
    return speciesOf(store, name, request.species).map((species) => ({ name, species }));
  });
}

/** Whether values lie on both sides of zero, or all on it. */
function isSigned(values: Float64Array): boolean {
  const [low, high] = extent([values]);
  return (low < 0 && high > 0) || (low === 0 && high === 0);
}

/** Curves that share a panel differ in their time or, at one time, in their species. */
export async function curvePanels(
  store: Store,
  request: Request,
  fields: { name: string; species?: string }[],
  draw: {
    axes(name: string): Pick<Panel, "x" | "y" | "title">;
    curve(name: string, frame: number, species?: string): Promise<Curve>;
  },
): Promise<Panel[]> {
  const frames = chosenFrames(store, request);
  const byTime = frames.length > 1;
  const groups = Map.groupBy(fields, (field) => byTime ? field : field.name);
  const panels: Panel[] = [];
  for (const group of groups.values()) {
    const curves: Curve[] = [];
    for (const { name, species } of group) {
      for (const frame of frames) {
        const label = byTime ? timeLabel(store, frame) : speciesLabel(store, species);
        curves.push({ ...await draw.curve(name, frame, species), label, colour: curves.length });
      }
    }
    const axes = draw.axes(group[0].name);
    const common = byTime ? speciesLabel(store, group[0].species) : timeLabel(store, frames[0]);
    panels.push({ ...axes, title: caption(common, axes.title), curves });
  }
  return panels;
}

export function profilePanels(store: Store, request: Request): Promise<Panel[]> {
  const cut = chooseCut(store, 1, request.slice);
  const [axis] = cut.free;
  return curvePanels(store, request, chosenFields(store, request), {
    axes: (name) => ({
      title: cutLabel(store, cut),
      x: spaceAxis(store, axis),
      y: { label: quantityLabel(name) },
    }),
    curve: async (name, frame, species) => ({
      x: cellCentres(store, axis),
      y: await readField(store, name, frame, species, cut.held),
    }),
  });
}

export async function spaceTimePanels(store: Store, request: Request): Promise<Panel[]> {
  const cut = chooseCut(store, 1, request.slice);
  const frames = spread(...indicesIn(store.times, request), MOST_ROWS);
  if (frames.length < 2) {
    throw new InputError(
      `an x-t diagram needs at least 2 frames, but the window holds ${frames.length}; the ` +
        `frames of ${store.location} go from t = ${store.times[0]} to ${store.times.at(-1)}`,
    );
  }
  const [x, y] = [cellCentres(store, cut.free[0]), frames.map((frame) => store.times[frame])];
  const panels: Panel[] = [];
  for (const { name, species } of chosenFields(store, request, ["E_x"])) {
    const rows = await overFrames(
      frames,
      (frame) => readField(store, name, frame, species, cut.held),
    );
    const values = new Float64Array(x.length * y.length);
    rows.forEach((row, j) => values.set(row, j * x.length));
    const label = quantityLabel(name);
    const periodic: [boolean, boolean] = [boxSide(store, cut.free[0]).periodic, false];
    panels.push({
      title: caption(speciesLabel(store, species), cutLabel(store, cut)),
      x: spaceAxis(store, cut.free[0]),
      y: { label: italic("t"), range: [y[0], y[y.length - 1]] },
      map: { x, y, values, periodic, label, signed: isSigned(values) },
    });
  }
  return panels;
}

export async function mapPanels(store: Store, request: Request): Promise<Panel[]> {
  const cut = chooseCut(store, 2, request.slice);
  const frames = chosenFrames(store, request);
  const fields = chosenFields(store, request);
  const lines = request.fieldLines
    ? await overFrames(frames, (frame) => magneticLines(store, cut, frame))
    : [];
  const panels: Panel[] = [];
  for (const { name, species } of fields) {
    for (const [i, frame] of frames.entries()) {
      const values = await readField(store, name, frame, species, cut.held);
      panels.push({
        title: caption(speciesLabel(store, species), timeLabel(store, frame), cutLabel(store, cut)),
        x: spaceAxis(store, cut.free[0]),
        y: spaceAxis(store, cut.free[1]),
        equalScales: true,
        map: { ...plane(store, cut, values), label: quantityLabel(name), signed: isSigned(values) },
        fieldLines: lines[i],
      });
    }
  }
  return panels;
}

function plane(store: Store, cut: Cut, values: Float64Array): Surface {
  const [x, y] = cut.free.map((axis) => cellCentres(store, axis));
  const [alongX, alongY] = cut.free.map((axis) => boxSide(store, axis).periodic);
  return { x, y, values, periodic: [alongX, alongY] };
}

/** In a slice of a 3D box the field has no flux function, so its lines are traced instead. */
async function magneticLines(store: Store, cut: Cut, frame: number): Promise<Point[][]> {
  const field = await new Frame(store, frame, undefined, cut.held).acting("B");
  const [x, y] = cut.free.map((axis) => boxSide(store, axis));
  // The lines are found in a box that starts at zero.
  const [alongX, alongY] = cut.free.map((axis): Surface => {
    const surface = plane(store, cut, field[AXES.indexOf(axis)]);
    return {
      ...surface,
      x: Array.from(surface.x, (at) => at - x.start),
      y: Array.from(surface.y, (at) => at - y.start),
    };
  });
  const trace = spaceAxes(store).length === 2 ? fluxLines : streamlines;
  return trace(alongX, alongY, [x.length, y.length])
    .map((line) => line.map(([across, up]) => [across + x.start, up + y.start]));
}
