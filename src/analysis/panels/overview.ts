// What to show of a run when the user has not said: that which is not zero or uniform.

import type { Store } from "../../store/types.ts";
import { AXES, spaceAxes, velocityAxes } from "../box.ts";
import { savedMarginals } from "../derived/correlation.ts";
import { extent, type Panel, type Range } from "../draw/figure.ts";
import { fieldQuantities, readField } from "../quantities.ts";
import { chooseCut, chooseSpecies, spread } from "../selection.ts";
import { budgetPanels } from "./budget.ts";
import { chosenFrames, mapPanels, profilePanels } from "./fields.ts";
import { energyPanels, errorPanel, historyPanels } from "./histories.ts";
import { phasePanels } from "./phase_space.ts";
import type { Request } from "./request.ts";

/** A field that varies by less than this share of its size varies only by rounding. */
const UNIFORM = 1e-13;

/** The quantities that show a run's state, the most telling first, and its strongest fields. */
export interface Highlights {
  fields: string[];
  moments: string[];
}

/** Judged in the given frame and a few before, since a wave's field passes through zero. */
export async function highlights(store: Store, frame: number): Promise<Highlights> {
  const { held } = chooseCut(store, spaceAxes(store).length === 1 ? 1 : 2);
  const recent = spread(Math.max(frame - 2, 0), frame + 1, 3);
  /** The largest swing over the box, and the largest magnitude. */
  const measure = async (name: string, species?: string): Promise<Range> => {
    const ends = await Promise.all(
      recent.map(async (at) => extent([await readField(store, name, at, species, held)])),
    );
    const swing = Math.max(0, ...ends.map(([low, high]) => high - low));
    return [swing, Math.max(0, ...ends.flat().map(Math.abs).filter(Number.isFinite))];
  };
  const strongest = (names: string[], swings: number[], size: number): string[] => {
    const most = Math.max(...swings);
    return most > UNIFORM * size ? [names[swings.indexOf(most)]] : [];
  };

  const moments = new Set<string>();
  // Fields are measured against those whose energy would equal the thermal energy.
  let thermalField = 0;
  const { species: all, fields: { frequency_ratio } } = store.attributes.case;
  for (const { name: species, mass } of all) {
    const [density, temperature] = [
      await measure("density", species),
      await measure("temperature", species),
    ];
    const flows = velocityAxes(store).map((axis) => `velocity_${axis}`);
    const swings = await Promise.all(flows.map(async (name) => (await measure(name, species))[0]));
    [
      ...strongest(["density"], [density[0]], density[1]),
      ...strongest(["temperature"], [temperature[0]], temperature[1]),
      ...strongest(flows, swings, Math.sqrt(temperature[1] / mass)),
    ].forEach((name) => moments.add(name));
    thermalField = Math.max(thermalField, Math.sqrt(density[1] * temperature[1]) / frequency_ratio);
  }
  const names = ["E", "B"].map((field) => AXES.map((axis) => `${field}_${axis}`));
  const measured = await Promise.all(
    names.map((parts) => Promise.all(parts.map((n) => measure(n)))),
  );
  const size = Math.max(thermalField, ...measured.flat(2));
  const fields = names.flatMap((parts, i) =>
    strongest(parts, measured[i].map(([swing]) => swing), size)
  );
  return { fields, moments: [...moments] };
}

/** Panels of the state at one time. */
export async function statePanels(
  store: Store,
  request: Request,
  { fields, moments }: Highlights,
): Promise<Panel[]> {
  const isLine = spaceAxes(store).length === 1;
  const [velocity] = savedMarginals(store);
  const phase = isLine && velocity
    ? await phasePanels(store, { ...request, quantity: [velocity] })
    : [];
  if (isLine) {
    const quantity = [...fields, ...moments].slice(0, Math.max(3 - phase.length % 3, 2));
    return [...await profilePanels(store, { ...request, quantity }), ...phase];
  }
  const ofOne = { ...request, species: chooseSpecies(store, request.species)[0] };
  const magnetised = fields.some((name) => name.startsWith("B"));
  const hasCurrent = fields.some((name) => /B_[xy]/.test(name)) &&
    fieldQuantities(store).includes("J_z");
  const quantity = [...moments.slice(0, 1), ...hasCurrent ? ["J_z"] : fields, ...moments.slice(1)];
  return [
    ...await mapPanels(store, { ...ofOne, quantity: quantity.slice(0, magnetised ? 2 : 3) }),
    ...magnetised
      ? await mapPanels(store, { ...ofOne, quantity: ["magnetic_energy"], fieldLines: true })
      : [],
  ];
}

const hasValues = ({ curves = [] }: Panel): boolean =>
  extent(curves.map(({ y }) => y)).some((end) => end !== 0 && Number.isFinite(end));

/** The energies that are not zero throughout, and what brings or takes energy and particles. */
export async function energyAndBudget(store: Store, request: Request): Promise<Panel[]> {
  const all = [...await energyPanels(store, request), ...await budgetPanels(store, request)];
  return all.some(hasValues) ? all.filter(hasValues) : all;
}

export async function overviewPanels(store: Store, request: Request): Promise<Panel[]> {
  const frames = chosenFrames(store, request);
  const shown = await highlights(store, frames[frames.length - 1]);
  const histories = [...await energyAndBudget(store, request), await errorPanel(store, request)];
  const panels = histories.filter(hasValues);
  for (const frame of frames) {
    panels.push(...await statePanels(store, { ...request, time: [store.times[frame]] }, shown));
  }
  if (shown.fields.length + shown.moments.length === 0 && store.species.length > 0) {
    // In a uniform plasma, what happens is a matter of time alone.
    const quantity = ["kinetic", "momentum_x"];
    panels.push(...(await historyPanels(store, { ...request, quantity })).filter(hasValues));
  }
  return panels.length > 0 ? panels : histories;
}
