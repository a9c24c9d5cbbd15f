// The quantities that a user can name: the arrays of a store, and those made from them.

import { didYouMean } from "../case/suggest.ts";
import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import { boxSides, cellVolume, spaceAxes } from "./box.ts";
import { addUp, rateOfChange, total } from "./derived/calculus.ts";
import { energyWeight, FIELD_QUANTITIES, needsPlane } from "./derived/fields.ts";
import { type Derived, Frame } from "./derived/frame.ts";
import { SPECIES_QUANTITIES } from "./derived/moments.ts";
import { wherePresent } from "./derived/presence.ts";
import { reconnectedFlux } from "./derived/reconnection.ts";
import { overFrames } from "./over_frames.ts";
import { chooseSpecies } from "./selection.ts";

const ELECTRIC_PARTS = ["electric_x", "electric_y", "electric_z"];

const HISTORY_SUMS = new Map([
  ["electric", ELECTRIC_PARTS],
  ["field", [...ELECTRIC_PARTS, "magnetic"]],
]);

/** Of these there is one value for each frame. */
export const FRAME_SERIES = ["reconnected_flux", "reconnection_rate"];

/** The components whose squares make each energy density. */
export const ENERGY_DENSITIES: ReadonlyMap<string, string[]> = new Map([
  ["electric_energy", ["E_x", "E_y", "E_z"]],
  ["magnetic_energy", ["B_x", "B_y", "B_z"]],
]);

const DERIVED = new Map<string, Derived>(
  Object.entries({ ...SPECIES_QUANTITIES, ...FIELD_QUANTITIES }),
);

/** The stored moments that divide by the density. */
const PER_PARTICLE = /^(velocity_[xyz]|temperature)$/;

/** What a run lacks to have a derived quantity, if anything. */
function lacks(store: Store, name: string): string | false {
  if (FRAME_SERIES.includes(name)) return needsPlane(store);
  const derived = DERIVED.get(name);
  if (derived?.perSpecies && store.species.length === 0) return "a species";
  return derived?.needs?.(store) ?? false;
}

/** The quantities with one value for each step. */
export function historyQuantities(store: Store): string[] {
  const stored = Object.keys(store.arrays).filter((path) => path.startsWith("history/"))
    .map((path) => path.slice("history/".length))
    .filter((name) => name !== "time" && name !== "step");
  return [...new Set([...HISTORY_SUMS.keys(), ...stored, "magnetic_fluctuation"])];
}

export const isProbe = (name: string): boolean => /^probe_\d+_/.test(name);

/** The quantities that are functions of time alone. */
export function seriesQuantities(store: Store): string[] {
  return [...historyQuantities(store), ...FRAME_SERIES.filter((name) => !lacks(store, name))];
}

/** The arrays with one number for each cell of a frame, and of a species if they have one. */
export function storedFields(store: Store): string[] {
  return Object.keys(store.arrays).filter((name) => {
    const { dimensions } = store.arrays[name];
    return dimensions[0] === "time" && dimensions.at(-1) === "x";
  });
}

export function fieldQuantities(store: Store): string[] {
  const derived = [...DERIVED.keys()].filter((name) => !lacks(store, name));
  return [...new Set([...storedFields(store), ...derived])];
}

export function checkQuantity(store: Store, name: string, known: string[], use: string): void {
  if (known.includes(name)) return;
  const missing = lacks(store, name);
  if (missing) throw new InputError(`${name} needs ${missing}, which ${store.location} lacks`);
  throw new InputError(
    `${JSON.stringify(name)} is not a quantity ${use}` +
      (didYouMean(name, known) || `; choose from ${known.join(", ")}`),
  );
}

export function isPerSpecies(store: Store, name: string): boolean {
  const array = store.arrays[name] ?? store.arrays[`history/${name}`];
  return array?.dimensions.includes("species") ?? DERIVED.get(name)?.perSpecies ?? false;
}

/** The species to show a quantity for; a quantity of no species is shown once. */
export function speciesOf(store: Store, name: string, chosen?: string): (string | undefined)[] {
  const species = chooseSpecies(store, chosen);
  return isPerSpecies(store, name) ? species : [undefined];
}

/** The species that is meant, where a quantity can be had for only one at a time. */
export function soleSpecies(store: Store, name: string, chosen?: string): string | undefined {
  const [species, ...others] = speciesOf(store, name, chosen);
  if (others.length === 0) return species;
  throw new InputError(
    `each species has its own ${name}; choose one of ${store.species.join(", ")} with --species`,
  );
}

/** One value for each step. A column of each species is summed unless `species` names one. */
export async function readSeries(
  store: Store,
  name: string,
  species?: string,
): Promise<Float64Array> {
  const isStored = `history/${name}` in store.arrays;
  if (name === "magnetic_fluctuation" && !isStored) return await magneticFluctuation(store);
  const history = await store.history(HISTORY_SUMS.get(name) ?? [name]);
  const ofSpecies = Object.values(history.species).flat()
    .filter((_, i) => species === undefined || store.species[i] === species);
  const values = addUp([...Object.values(history.scalars), ...ofSpecies]);
  // A run that began without this column has no value in it before its resume.
  if (name !== "magnetic_fluctuation" || !Number.isNaN(values[0])) return values;
  const derived = await magneticFluctuation(store);
  return values.map((value, i) => Number.isNaN(value) ? derived[i] : value);
}

/** For stores without that column. Their boxes are periodic, where the mean of B never changes. */
async function magneticFluctuation(store: Store): Promise<Float64Array> {
  const field = await new Frame(store, 0).vector("B");
  const squares = field.reduce((sum, part) => sum + total(part) ** 2 / part.length, 0);
  const uniform = energyWeight(store) * cellVolume(store) * squares;
  return (await readSeries(store, "magnetic")).map((energy) => Math.max(energy - uniform, 0));
}

/** A function of time: a column of the history, a series of frames, or a field's box integral. */
export async function readAgainstTime(
  store: Store,
  name: string,
  species?: string,
): Promise<{ times: Float64Array; values: Float64Array }> {
  if (name === "time" || historyQuantities(store).includes(name)) {
    const [times, values] = await Promise.all(
      [readSeries(store, "time"), readSeries(store, name, species)],
    );
    return { times, values };
  }
  const { times } = store;
  if (FRAME_SERIES.includes(name)) {
    const flux = await reconnectedFlux(store);
    return { times, values: name === "reconnected_flux" ? flux : rateOfChange(times, flux) };
  }
  const integrals = await overFrames(
    [...times.keys()],
    async (frame) => cellVolume(store) * total(await readField(store, name, frame, species)),
  );
  return { times, values: Float64Array.from(integrals) };
}

/**
 * One frame of a field quantity, x fastest, with the axes of `held` at those cells. What is defined
 * for each particle is NaN where the species is absent.
 */
export async function readField(
  store: Store,
  name: string,
  index: number,
  species?: string,
  held: Record<string, number> = {},
): Promise<Float64Array> {
  const derived = name in store.arrays ? undefined : DERIVED.get(name);
  if (derived ? derived.pointwise : !PER_PARTICLE.test(name)) {
    const slice = new Frame(store, index, species, held);
    return await (derived ? derived.compute(slice) : slice.read(name));
  }
  const frame = new Frame(store, index, species);
  const whole = await (derived?.compute(frame) ?? wherePresent(frame, await frame.read(name)));
  const [axes, sides] = [spaceAxes(store), boxSides(store)];
  return whole.filter((_, at) =>
    sides.every(({ cells }, d) => {
      const along = at % cells;
      at = Math.floor(at / cells);
      return (held[axes[d]] ?? along) === along;
    })
  );
}
