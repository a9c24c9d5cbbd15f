import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { velocityAxes } from "../box.ts";
import { type CellExpansion, distributionInPlane, readExpansion } from "../derived/distribution.ts";
import { extent, type Panel, type Range } from "../draw/figure.ts";
import { italic, symbol } from "../draw/markup.ts";
import { chooseCut, chooseSpecies } from "../selection.ts";
import { chosenFrames } from "./fields.ts";
import { caption, cutLabel, speciesLabel, timeLabel } from "./labels.ts";
import { dipLabel, VISIBLE } from "./phase_space.ts";
import type { Request } from "./request.ts";

const POINTS = 128;

const grid = ([low, high]: Range): Float64Array =>
  Float64Array.from({ length: POINTS }, (_, i) => low + (high - low) * i / (POINTS - 1));

/** The distribution of one cell in a plane of two velocities, for each species and time. */
export async function velocityPanels(store: Store, request: Request): Promise<Panel[]> {
  const known = velocityAxes(store).map((axis) => `v_${axis}`);
  const names = request.quantity ?? known.slice(0, 2);
  const plane = names.map((name) => known.indexOf(name)) as [number, number];
  if (plane.length !== 2 || plane.includes(-1) || plane[0] === plane[1]) {
    throw new InputError(
      known.length < 2
        ? "a plane of velocities needs two velocity dimensions; use --kind phase"
        : `--kind velocity takes two of ${known.join(", ")}, as in --quantity v_x,v_y`,
    );
  }
  const cut = chooseCut(store, 0, request.slice);
  const frames = chosenFrames(store, request);
  const panels: Panel[] = [];
  for (const species of chooseSpecies(store, request.species)) {
    const cells = await Promise.all(
      frames.map((at) => readExpansion(store, at, species, cut.held)),
    );
    const ranges = occupiedSquare(cells, plane);
    const [x, y] = ranges.map(grid);
    cells.forEach((cell, i) => {
      const values = distributionInPlane(cell, plane, [x, y]);
      panels.push({
        title: caption(
          speciesLabel(store, species),
          timeLabel(store, frames[i]),
          cutLabel(store, cut),
          dipLabel("f", values),
        ),
        x: { label: symbol(names[0]), range: ranges[0] },
        y: { label: symbol(names[1]), range: ranges[1] },
        equalScales: true,
        map: {
          x,
          y,
          values,
          periodic: [false, false],
          label: `${italic("f")}(${names.map(symbol).join(", ")})`,
          signed: false,
          range: [0, extent([values])[1]],
        },
      });
    });
  }
  return panels;
}

/** A square about the velocities at which any of the distributions is visible. */
function occupiedSquare(cells: CellExpansion[], plane: [number, number]): Range[] {
  const seen: number[][] = [[], []];
  for (const cell of cells) {
    const [x, y] = plane.map((axis) => {
      const { centre, scale } = cell.axes[axis];
      const highest = cell.orders.reduce((most, order) => Math.max(most, order[axis]), 0);
      const reach = scale * Math.max(2 * Math.sqrt(highest), 6);
      return grid([centre - reach, centre + reach]);
    });
    const values = distributionInPlane(cell, plane, [x, y]);
    // A series rings as far above zero as it dips below.
    const [least, peak] = extent([values]);
    const threshold = Math.min(Math.max(VISIBLE * peak, -1.5 * least), peak / 2);
    values.forEach((value, i) => {
      if (value < threshold) return;
      seen[0].push(x[i % POINTS]);
      seen[1].push(y[Math.floor(i / POINTS)]);
    });
  }
  const ends = seen.map((velocities) => extent([velocities]));
  const half = 0.6 * Math.max(...ends.map(([low, high]) => high - low)) || cells[0].axes[0].scale;
  return ends.map(([low, high]) => [(low + high) / 2 - half, (low + high) / 2 + half]);
}
