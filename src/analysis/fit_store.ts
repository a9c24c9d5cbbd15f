import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import { type Fit, fitEnergy, fitMode, type Window } from "./fit.ts";
import { fourierMode } from "./fourier.ts";
import { prominentSamples } from "./maxima.ts";
import {
  checkQuantity,
  ELECTRIC_PARTS,
  fieldQuantities,
  readField,
  readSeries,
  speciesOf,
} from "./quantities.ts";
import { overFrames } from "./over_frames.ts";
import { chooseSpecies, indicesIn, spread } from "./selection.ts";

export interface FitRequest extends Window {
  /** An energy of the history, or a field or moment of the frames. */
  quantity: string;
  /** For a field or moment: wavelengths in the box along x, y, z. By default, one along x. */
  mode?: number[];
  species?: string;
}

const ENERGIES = ["electric", ...ELECTRIC_PARTS, "magnetic", "field", "kinetic"];

/** Frames read beyond each end of the window, to place a maximum that lies at its edge. */
const MARGIN = 2;

export async function fitStore(store: Store, request: FitRequest): Promise<Fit> {
  const { quantity, species } = request;
  checkQuantity(quantity, [...ENERGIES, ...fieldQuantities(store)], "that can be fitted");
  if (!ENERGIES.includes(quantity)) return fitFourierMode(store, request);
  if (request.mode) {
    throw new InputError(
      `--mode needs a field or a moment, but "${quantity}" is an energy; add --quantity E_x, say`,
    );
  }
  chooseSpecies(store, species);
  const [times, energy] = await Promise.all(
    [readSeries(store, "time"), readSeries(store, quantity, species)],
  );
  return fitEnergy(times, energy, request);
}

async function fitFourierMode(store: Store, request: FitRequest): Promise<Fit> {
  const { cells } = store.attributes.case.domain;
  const { quantity, mode: given = [1] } = request;
  const mode = cells.map((_, axis) => given[axis] ?? 0);
  if (given.length > cells.length || mode.some((n, axis) => 2 * Math.abs(n) > cells[axis])) {
    throw new InputError(
      `--mode ${given.join(",")} does not fit on a grid of ${cells.join(" x ")} cells; ` +
        "give at most one number for each axis, up to half its cells",
    );
  }
  const [species, ...others] = speciesOf(store, quantity, request.species);
  if (others.length > 0) {
    throw new InputError(
      `each species has its own ${quantity}; choose one of ${store.species.join(", ")} ` +
        "with --species",
    );
  }
  const { times } = store;
  const [first, end] = indicesIn(times, request);
  if (end - first < 3) {
    throw new InputError(
      `a fit needs at least 3 frames, but the window holds ${Math.max(end - first, 0)}; the ` +
        `frames go from t = ${times[0]} to ${times.at(-1)}. Widen it, or lower output.every`,
    );
  }
  const frames = spread(
    Math.max(first - MARGIN, 0),
    Math.min(end + MARGIN, times.length),
    Infinity,
  );
  const amplitudes = await overFrames(
    frames,
    async (frame) => fourierMode(await readField(store, quantity, frame, species), cells, mode),
  );
  const fit = fitMode(
    frames.map((frame) => times[frame]),
    amplitudes.map(([real]) => real),
    amplitudes.map(([, imaginary]) => imaginary),
    request,
  );
  return { ...fit, warnings: [...await aliasing(store, fit, end - first), ...fit.warnings] };
}

/** Frames cannot show that they miss an oscillation, but the energy of every step can. */
async function aliasing(store: Store, window: Required<Window>, frames: number): Promise<string[]> {
  const [times, energy] = await Promise.all(
    [readSeries(store, "time"), readSeries(store, "electric")],
  );
  const maxima = prominentSamples(energy.subarray(...indicesIn(times, window))).length;
  if (2 * maxima < frames) return [];
  const every = ((window.to - window.from) / maxima / 4).toPrecision(1);
  return [
    "the electric field oscillates faster than the frames can follow, so this fit may be " +
    `aliased; run with output.every = ${every}, or fit --quantity electric`,
  ];
}
