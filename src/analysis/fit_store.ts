import { InputError } from "../errors.ts";
import type { Store } from "../store/types.ts";
import { type Fit, fitEnergy, fitSignal } from "./fit.ts";
import { rounded } from "./fitting/doubts.ts";
import { fitFourierMode, type FitRequest } from "./fitting/modes.ts";
import {
  checkQuantity,
  fieldQuantities,
  isProbe,
  readAgainstTime,
  seriesQuantities,
  soleSpecies,
} from "./quantities.ts";
import { chooseSpecies, indicesIn } from "./selection.ts";

export type { FitRequest };

const ENERGY = /^((electric|magnetic)(_[xyz]|_fluctuation)?|field|kinetic)$/;

/** A uniform field that holds more than this share of an energy spoils its rate. */
const LARGEST_UNIFORM_SHARE = 0.02;

/** The growth or damping rate and the frequency of a quantity's amplitude. Read its `warnings`. */
export async function fitStore(store: Store, request: FitRequest): Promise<Fit> {
  const { quantity, species } = request;
  const series = seriesQuantities(store)
    .filter((name) => ENERGY.test(name) || isProbe(name) || name === "reconnected_flux");
  checkQuantity(store, quantity, [...series, ...fieldQuantities(store)], "that can be fitted");
  if (!series.includes(quantity)) return fitFourierMode(store, request);
  const isEnergy = ENERGY.test(quantity);
  if (request.mode) {
    throw new InputError(
      `--mode needs a field or a moment, but "${quantity}" is ` +
        `${isEnergy ? "an energy" : "a function of time alone"}; add --quantity E_x, say`,
    );
  }
  if (isEnergy) chooseSpecies(store, species);
  else soleSpecies(store, quantity, species);
  const { times, values } = await readAgainstTime(store, quantity, species);
  const first = values.findIndex((value) => !Number.isNaN(value));
  if (first !== 0) {
    const fit = fitEnergy(times.subarray(first), values.subarray(first), request);
    const note = `the store holds ${quantity} only from t = ${times[first]}, where it was resumed`;
    return { ...fit, warnings: [note, ...fit.warnings] };
  }
  if (isProbe(quantity)) return fitSignal(times, values, request);
  const fit = fitEnergy(times, isEnergy ? values : values.map((value) => value ** 2), request);
  const uniform = await uniformPart(store, quantity, values, fit);
  return uniform ? { ...fit, warnings: [uniform] } : fit;
}

/** A warning if the energy is in part that of the box's mean field. */
async function uniformPart(
  store: Store,
  quantity: string,
  energy: Float64Array,
  fit: Fit,
): Promise<string | undefined> {
  const fluctuation = `${quantity === "field" ? "magnetic" : quantity.split("_")[0]}_fluctuation`;
  if (!seriesQuantities(store).includes(fluctuation)) return undefined;
  const { times, values } = await readAgainstTime(store, fluctuation);
  const whole = quantity === "field" ? (await readAgainstTime(store, "magnetic")).values : energy;
  // Early or late in the window, the wave may be far weaker than on average.
  const [first, end] = indicesIn(times, fit);
  const quarter = Math.ceil((end - first) / 4);
  const share = Math.max(...[first, end - quarter].map((from) => {
    const sum = (series: Float64Array): number =>
      series.subarray(from, from + quarter).reduce((sum, value) => sum + value);
    return (sum(whole) - sum(values)) / sum(energy);
  }));
  if (!(share > LARGEST_UNIFORM_SHARE)) return undefined;
  if (values.subarray(first, end).every((value, i) => value <= 1e-15 * energy[first + i])) {
    return undefined;
  }
  const { rate } = fitEnergy(times, values, fit);
  return `up to ${rounded(100 * share)}% of this energy is that of the uniform field, which ` +
    `hides the waves; fit --quantity ${fluctuation}, whose rate is ${rounded(rate)}`;
}
