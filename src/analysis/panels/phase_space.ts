import type { Store } from "../../store/types.ts";
import { boxSide, cellCentres } from "../box.ts";
import { needMarginals } from "../derived/correlation.ts";
import { extent, type Panel, type Range } from "../draw/figure.ts";
import { italic, numeral, symbol } from "../draw/markup.ts";
import { overFrames } from "../over_frames.ts";
import { checkQuantity } from "../quantities.ts";
import { chooseCut, chooseSpecies } from "../selection.ts";
import { chosenFrames } from "./fields.ts";
import { caption, cutLabel, spaceAxis, speciesLabel, timeLabel } from "./labels.ts";
import type { Request } from "./request.ts";

/** Below this share of its peak a distribution has the colour of zero. */
export const VISIBLE = 4e-3;

/** The colours start at zero, so the title tells of a Hermite series that dips further below it. */
const NOTABLE_DIP = 0.01;

export function dipLabel(letter: string, values: Float64Array): string | false {
  const [least, peak] = extent([values]);
  return least < -NOTABLE_DIP * peak && `min ${italic(letter)} = ${numeral(least, 2)}`;
}

export async function phasePanels(store: Store, request: Request): Promise<Panel[]> {
  const saved = needMarginals(store);
  const cut = chooseCut(store, 1, request.slice);
  const x = cellCentres(store, cut.free[0]);
  const periodic: [boolean, boolean] = [boxSide(store, cut.free[0]).periodic, false];
  const frames = chosenFrames(store, request);
  const panels: Panel[] = [];
  for (const velocity of request.quantity ?? saved) {
    checkQuantity(store, velocity, saved, "whose distribution was saved by output.marginals");
    for (const species of chooseSpecies(store, request.species)) {
      const y = (await store.read(velocity.replace("v", "velocity_grid"), { species })).data;
      const distributions = await overFrames(frames, async (time) => {
        const selection = { ...cut.held, time, species };
        const { data } = await store.read(velocity.replace("v", "marginal"), selection);
        return data.map((_, i) => data[i % x.length * y.length + Math.floor(i / x.length)]);
      });
      const range = occupiedRange(y, distributions);
      const label = `${italic("g")}(${italic(cut.free[0])}, ${symbol(velocity)})`;
      distributions.forEach((values, i) => {
        const [, peak] = extent([values]);
        panels.push({
          title: caption(
            speciesLabel(store, species),
            timeLabel(store, frames[i]),
            cutLabel(store, cut),
            dipLabel("g", values),
          ),
          x: spaceAxis(store, cut.free[0]),
          y: { label: symbol(velocity), range },
          map: { x, y, values, periodic, label, signed: false, range: [0, peak] },
        });
      });
    }
  }
  return panels;
}

/** The velocities at which any of the distributions is visible, with a margin. */
function occupiedRange(velocities: Float64Array, distributions: Float64Array[]): Range {
  const occupied = distributions.flatMap((values) => {
    const threshold = VISIBLE * extent([values])[1];
    const visible = (value: number): boolean => value >= threshold;
    return [values.findIndex(visible), values.findLastIndex(visible)]
      .map((i) => velocities[Math.floor(i / (values.length / velocities.length))]);
  });
  const [low, high] = extent([occupied]);
  const margin = Math.max(0.12 * (high - low), velocities[1] - velocities[0]);
  const [first, last] = extent([velocities]);
  return [Math.max(low - margin, first), Math.min(high + margin, last)];
}
