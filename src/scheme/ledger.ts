import { product } from "../domain/tiles.ts";
import { AXES } from "./frame_columns.ts";
import type { Model } from "./model.ts";
import { ARGUMENT, FLUID, MAXIMUM, SPECIES_SUMS, SUM } from "./slots.ts";
import type { Tally } from "./tally.ts";

/** The running values of a simulation, by name. A checkpoint stores them as they are. */
export type Carried = Record<string, number>;

export interface Diagnostics {
  scalars: Record<string, number>;
  species: Record<string, number[]>;
}

/** The box integral of one of a species' fluid moments. */
function integral(model: Model, tally: Tally, species: number, moment: number): number {
  return model.cellVolume * tally.sum(SUM.species + species * SPECIES_SUMS + moment);
}

/** The values that the initial state fixes for good: its particles, and the fixed background. */
export function openLedger(model: Model, tally: Tally): Carried {
  const volume = product(model.case.domain.length);
  const meanCharge = (moment: number): number =>
    model.species.reduce(
      (sum, { charge }, s) => sum + charge * integral(model, tally, s, moment),
      0,
    ) /
    volume;
  const carried: Carried = { lag: 0, dt: 0, energy_offset: 0, cleaning_heat: 0, curl_e: 0 };
  carried.background_charge = 0 - meanCharge(FLUID.density);
  AXES.forEach((axis, d) => {
    carried[`mean_current_${axis}`] = model.case.fields.cancel_mean_current
      ? meanCharge(FLUID.flux + d)
      : 0;
  });
  model.species.forEach((_, s) =>
    carried[`particles_${s}`] = integral(model, tally, s, FLUID.density)
  );
  return carried;
}

/** Tells the stages of the background, and of each species' share of the squared plasma frequency. */
export function postBackground(model: Model, carried: Carried, values: Float64Array): void {
  values[ARGUMENT.backgroundCharge] = carried.background_charge;
  AXES.forEach((axis, d) =>
    values[ARGUMENT.backgroundCurrent + d] = carried[`mean_current_${axis}`]
  );
  const weights = model.species.map(({ charge, mass }, s) =>
    charge * charge / mass * carried[`particles_${s}`]
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  weights.forEach((weight, s) => {
    const density = carried[`particles_${s}`] / product(model.case.domain.length);
    values[ARGUMENT.meanDensity + 3 * s] = density;
    values[ARGUMENT.densityQuantum + 3 * s] = 2 ** (Math.round(Math.log2(density)) - 44);
    values[ARGUMENT.heatShare + 3 * s] = total > 0 ? weight / total : 0;
  });
}

/** The mean of the absolute charge densities of all species. */
export function chargeScale(model: Model, carried: Carried): number {
  return model.species.reduce(
    (sum, { charge }, s) => sum + Math.abs(charge) * carried[`particles_${s}`],
    0,
  ) /
    product(model.case.domain.length);
}

/** Turns a step's sums into a row of the history, and enters the step in `carried`. */
export function account(
  model: Model,
  carried: Carried,
  tally: Tally,
  time: number,
  dt: number,
): Diagnostics {
  const ratio = model.frequencyRatio;
  const fieldEnergy = (sum: number): number =>
    ratio * ratio / 2 * model.cellVolume * tally.sum(sum);
  const rms = (sum: number): number => Math.sqrt(tally.sum(sum) / product(model.cells));
  const weighed = (moment: number, factor = 1): number[] =>
    model.species.map(({ mass }, s) => factor * mass * integral(model, tally, s, moment));
  const species: Diagnostics["species"] = {
    mass: weighed(FLUID.density),
    kinetic: weighed(FLUID.speedSquared, 1 / 2),
  };
  for (let d = 0; d < model.velocityDimensions; d++) species[MOMENTUM[d]] = weighed(FLUID.flux + d);
  species.tail = model.species.map((_, s) =>
    integral(model, tally, s, FLUID.tailNorm) / integral(model, tally, s, FLUID.norm)
  );
  const [x, y, z] = [0, 1, 2].map((d) => fieldEnergy(SUM.electric + d));
  const magnetic = fieldEnergy(SUM.magnetic);
  const total = species.kinetic.reduce((sum, energy) => sum + energy, x + y + z + magnetic);

  // Scheme II conserves total - (dt / 2)^2 times the energy of curl E, both ends of a step taken
  // with that step's dt. The background's current works on the mean field.
  const curlE = model.maxwell === "explicit" ? fieldEnergy(SUM.curlE) : 0;
  carried.initial_energy ??= total;
  carried.energy_offset += dt * dt / 4 * (curlE - carried.curl_e) +
    dt * ratio * model.cellVolume * tally.sum(SUM.backgroundWork);
  carried.curl_e = curlE;
  carried.cleaning_heat += model.cellVolume * tally.sum(SUM.heat);
  carried.crossing_rate = tally.maximum(MAXIMUM.crossingRate);
  carried.frequency = tally.maximum(MAXIMUM.frequency);
  const drift = Math.abs(total - carried.initial_energy - carried.energy_offset);
  const massErrors = model.species.map((_, s) =>
    Math.abs(integral(model, tally, s, FLUID.density) - carried[`particles_${s}`]) /
    carried[`particles_${s}`]
  );
  return {
    scalars: {
      time,
      dt,
      electric_x: x,
      electric_y: y,
      electric_z: z,
      magnetic,
      total,
      mass_error: Math.max(0, ...massErrors),
      energy_error: drift === 0 ? 0 : drift / carried.initial_energy,
      gauss_error: ratio * rms(SUM.residual),
      div_b_error: rms(SUM.divB),
      charge_rms: rms(SUM.charge),
      cleaning_heat: carried.cleaning_heat,
    },
    species,
  };
}

const MOMENTUM = AXES.map((axis) => `momentum_${axis}`);
