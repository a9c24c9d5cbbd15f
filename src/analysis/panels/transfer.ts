// Panels of how the fields' energy reaches the particles.

import { InputError } from "../../errors.ts";
import type { Store } from "../../store/types.ts";
import { type AxisName, cellVolume } from "../box.ts";
import { runningIntegral, total } from "../derived/calculus.ts";
import { correlation, needMarginals } from "../derived/correlation.ts";
import { extent, type Panel, type Range } from "../draw/figure.ts";
import { italic, symbol } from "../draw/markup.ts";
import { sparseFrames } from "../fitting/aliasing.ts";
import { overFrames } from "../over_frames.ts";
import { checkQuantity, readField } from "../quantities.ts";
import { chooseSpecies, indicesIn, spread } from "../selection.ts";
import { caption, quantityLabel, speciesLabel } from "./labels.ts";
import type { Request } from "./request.ts";

/** Below this share of its peak, a correlation does not show. */
const VISIBLE = 2e-3;

/** The frames of the window, which must follow a product of two waves. */
async function framesToIntegrate(store: Store, request: Request): Promise<number[]> {
  const frames = spread(...indicesIn(store.times, request), Infinity);
  if (frames.length < 3) {
    throw new InputError(
      `an integral over time needs at least 3 frames, but the window holds ${frames.length}; ` +
        "widen it, or lower output.every",
    );
  }
  const spacing = store.times[frames[1]] - store.times[frames[0]];
  (await sparseFrames(store, spacing, 2)).forEach((warning) => request.warn?.(warning));
  return frames;
}

/** For each species, its changes of flow and thermal energy, and the work that accounts for them. */
export async function transferPanels(store: Store, request: Request): Promise<Panel[]> {
  const frames = await framesToIntegrate(store, request);
  const x = frames.map((frame) => store.times[frame]);
  const panels: Panel[] = [];
  for (const species of chooseSpecies(store, request.species)) {
    const inBox = (name: string): Promise<number[]> =>
      overFrames(
        frames,
        async (frame) => cellVolume(store) * total(await readField(store, name, frame, species)),
      );
    const change = (values: number[]): number[] => values.map((value) => value - values[0]);
    const work = runningIntegral(x, await inBox("J_dot_E"));
    const strain = runningIntegral(x, await inBox("pressure_strain"));
    const account = { x, style: "dashed", overlaid: true } as const;
    panels.push({
      title: speciesLabel(store, species),
      x: { label: italic("t") },
      y: { label: "change of energy" },
      curves: [
        { x, y: change(await inBox("flow_energy")), label: "flow", colour: 0 },
        {
          ...account,
          y: work.map((value, i) => value - strain[i]),
          label: `${quantityLabel("J_dot_E")} less pressure-strain`,
          colour: 0,
        },
        { x, y: change(await inBox("thermal_energy")), label: "thermal", colour: 1 },
        { ...account, y: strain, label: "pressure-strain", colour: 1 },
      ],
    });
  }
  return panels;
}

/** The field-particle correlation, integrated from the start of the window: a map, and its end. */
export async function correlationPanels(store: Store, request: Request): Promise<Panel[]> {
  const saved = needMarginals(store);
  const frames = await framesToIntegrate(store, request);
  const y = frames.map((frame) => store.times[frame]);
  const panels: Panel[] = [];
  for (const velocity of request.quantity ?? saved) {
    checkQuantity(store, velocity, saved, "whose distribution was saved by output.marginals");
    const axis = velocity.slice(2) as AxisName;
    for (const species of chooseSpecies(store, request.species)) {
      const x = (await store.read(`velocity_grid_${axis}`, { species })).data;
      const rows = await overFrames(frames, (frame) => correlation(store, axis, frame, species));
      const sums = Array.from(x, (_, i) => runningIntegral(y, rows.map((row) => row[i])));
      const values = new Float64Array(x.length * y.length)
        .map((_, at) => sums[at % x.length][Math.floor(at / x.length)]);
      const along = { label: symbol(velocity), range: visibleRange(x, sums) };
      const label = `energy gained, ∫${italic("C")} d${italic("t")}`;
      const name = speciesLabel(store, species);
      panels.push({
        title: name,
        x: along,
        y: { label: italic("t"), range: extent([y]) },
        map: { x, y, values, periodic: [false, false], label, signed: true },
      }, {
        title: caption(name, `${italic("t")} = ${y[0]} to ${y.at(-1)}`),
        x: along,
        y: { label },
        curves: [
          { x: along.range, y: [0, 0], style: "dotted" },
          { x, y: values.slice(-x.length), colour: 0 },
        ],
      });
    }
  }
  return panels;
}

function visibleRange(velocities: Float64Array, columns: Float64Array[]): Range {
  const sizes = columns.map((column) => Math.max(...extent([column]).map(Math.abs)));
  const visible = (size: number): boolean => size >= VISIBLE * Math.max(...sizes);
  return [
    velocities[Math.max(sizes.findIndex(visible) - 2, 0)],
    velocities[Math.min(sizes.findLastIndex(visible) + 2, sizes.length - 1)],
  ];
}
