// What to show of a run when the user has not said.

import type { Store } from "../../store/types.ts";
import { extent, type Panel } from "../draw/figure.ts";
import { readField } from "../quantities.ts";
import { chooseCut, chooseSpecies, spaceAxes } from "../selection.ts";
import { chosenFrames, mapPanels, profilePanels } from "./fields.ts";
import { energyPanels, errorPanel } from "./histories.ts";
import { phasePanels, savedMarginals } from "./phase_space.ts";
import type { Request } from "./request.ts";

/** The strongest component of E in a frame and, if the model has one, that of B. */
export async function leadingFields(store: Store, frame: number): Promise<string[]> {
  const { held } = chooseCut(store, spaceAxes(store).length === 1 ? 1 : 2);
  const leading: string[] = [];
  for (const field of store.attributes.case.fields.model === "maxwell" ? "EB" : "E") {
    const names = ["x", "y", "z"].map((axis) => `${field}_${axis}`);
    const swings = await Promise.all(names.map(async (name) => {
      const [low, high] = extent([await readField(store, name, frame, undefined, held)]);
      return high - low;
    }));
    leading.push(names[swings.indexOf(Math.max(...swings))]);
  }
  return leading;
}

/** Three panels of the state at one time. `fields` are those of `leadingFields`. */
export async function statePanels(
  store: Store,
  request: Request,
  fields: string[],
): Promise<Panel[]> {
  const { domain } = store.attributes.case;
  const ofOne = { ...request, species: chooseSpecies(store, request.species)[0] };
  const magnetised = fields.length > 1;
  if (domain.cells.length === 1) {
    const phase = savedMarginals(store).length > 0 ? await phasePanels(store, ofOne) : [];
    const quantity = [...fields, "density", "temperature"].slice(0, 3 - phase.length);
    return [...await profilePanels(store, { ...request, quantity }), ...phase];
  }
  const current = domain.velocity_dimensions === 3 ? "J_z" : "B_z";
  return [
    ...await mapPanels(store, {
      ...ofOne,
      quantity: ["density", magnetised ? current : fields[0]],
    }),
    ...await mapPanels(store, {
      ...ofOne,
      quantity: [magnetised ? "magnetic_energy" : "temperature"],
      fieldLines: magnetised,
    }),
  ];
}

export async function overviewPanels(store: Store, request: Request): Promise<Panel[]> {
  const frames = chosenFrames(store, request);
  const fields = await leadingFields(store, frames[frames.length - 1]);
  const panels = [...await energyPanels(store, request), await errorPanel(store, request)];
  for (const frame of frames) {
    panels.push(...await statePanels(store, { ...request, time: [store.times[frame]] }, fields));
  }
  return panels;
}
