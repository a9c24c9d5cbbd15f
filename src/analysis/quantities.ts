// The quantities that a user can name: the arrays of a store, and a few made from them.

import { didYouMean } from "../case/suggest.ts";
import { InputError } from "../errors.ts";
import type { Selection, Store } from "../store/types.ts";
import { chooseSpecies } from "./selection.ts";

export const ELECTRIC_PARTS = ["electric_x", "electric_y", "electric_z"];

const HISTORY_SUMS = new Map([
  ["electric", ELECTRIC_PARTS],
  ["field", [...ELECTRIC_PARTS, "magnetic"]],
]);

/** The components whose squares make each energy density. */
export const ENERGY_DENSITIES: ReadonlyMap<string, string[]> = new Map([
  ["electric_energy", ["E_x", "E_y", "E_z"]],
  ["magnetic_energy", ["B_x", "B_y", "B_z"]],
]);

export function historyQuantities(store: Store): string[] {
  const stored = Object.keys(store.arrays).filter((path) => path.startsWith("history/"))
    .map((path) => path.slice("history/".length));
  return [...HISTORY_SUMS.keys(), ...stored.filter((name) => name !== "time" && name !== "step")];
}

/** The arrays with one number for each cell of a frame, and of a species if they have one. */
export function storedFields(store: Store): string[] {
  return Object.keys(store.arrays).filter((name) => {
    const { dimensions } = store.arrays[name];
    return dimensions[0] === "time" && dimensions.at(-1) === "x";
  });
}

export function fieldQuantities(store: Store): string[] {
  const stored = storedFields(store);
  const currents = stored.filter((name) => name.startsWith("current_"))
    .map((name) => name.replace("current", "J"));
  return [...stored, "pressure", "charge_density", ...currents, ...ENERGY_DENSITIES.keys()];
}

export function checkQuantity(name: string, known: string[], use: string): void {
  if (known.includes(name)) return;
  throw new InputError(
    `${JSON.stringify(name)} is not a quantity ${use}` +
      (didYouMean(name, known) || `; choose from ${known.join(", ")}`),
  );
}

export function isPerSpecies(store: Store, name: string): boolean {
  const array = store.arrays[name] ?? store.arrays[`history/${name}`];
  return name === "pressure" || (array?.dimensions.includes("species") ?? false);
}

/** The species to show a quantity for; a quantity of no species is shown once. */
export function speciesOf(store: Store, name: string, chosen?: string): (string | undefined)[] {
  const species = chooseSpecies(store, chosen);
  return isPerSpecies(store, name) ? species : [undefined];
}

export function addUp(terms: Float64Array[]): Float64Array {
  return terms[0].map((_, i) => terms.reduce((sum, term) => sum + term[i], 0));
}

/** One value for each step. A column of each species is summed unless `species` names one. */
export async function readSeries(
  store: Store,
  name: string,
  species?: string,
): Promise<Float64Array> {
  const history = await store.history(HISTORY_SUMS.get(name) ?? [name]);
  const ofSpecies = Object.values(history.species).flat()
    .filter((_, i) => species === undefined || store.species[i] === species);
  return addUp([...Object.values(history.scalars), ...ofSpecies]);
}

/** The factor between a squared field and its energy density. */
export function energyWeight(store: Store): number {
  return store.attributes.case.fields.frequency_ratio ** 2 / 2;
}

/** One frame of a field quantity, x fastest, with the axes of `held` at those cells. */
export async function readField(
  store: Store,
  name: string,
  frame: number,
  species?: string,
  held: Selection = {},
): Promise<Float64Array> {
  const read = async (array: string, species?: string): Promise<Float64Array> => {
    const selection = { ...held, time: frame, ...(species === undefined ? {} : { species }) };
    return (await store.read(array, selection)).data;
  };
  const ofEachSpecies = (array: string): Promise<Float64Array[]> =>
    Promise.all(store.species.map((species) => read(array, species)));

  const components = ENERGY_DENSITIES.get(name);
  if (components) {
    const weight = energyWeight(store);
    const fields = await Promise.all(components.map((component) => read(component)));
    return addUp(fields.map((field) => field.map((value) => weight * value ** 2)));
  }
  if (name === "pressure") {
    const [density, temperature] = await Promise.all(
      [read("density", species), read("temperature", species)],
    );
    return density.map((value, i) => value * temperature[i]);
  }
  if (name === "charge_density") {
    const { species } = store.attributes.case;
    const densities = await ofEachSpecies("density");
    return addUp(densities.map((density, s) => density.map((value) => species[s].charge * value)));
  }
  if (name.startsWith("J_")) return addUp(await ofEachSpecies(name.replace("J", "current")));
  return read(name, species);
}
