// What the initial state fixes for good.
import { product } from "../domain/tiles.ts";
import type { Carried } from "./carried.ts";
import type { Model } from "./model.ts";

export interface Background {
  /** The fixed densities that cancel the plasma's mean charge and, if asked, its first current. */
  charge: number;
  current: number[];
  /** For each species: at the start or, if it has a source, the most so far. */
  meanDensity: number[];
  /** Each species' share of the squared plasma frequency. */
  responseShare: number[];
  /** The mean of the absolute charge densities of all species. */
  chargeScale: number;
}

/** Before the initial state has been summed, all of it is zero. */
export function backgroundOf(model: Model, carried: Carried): Background {
  const volume = product(model.case.domain.length);
  const particles = model.case.species.map(({ source }, s) =>
    (source && carried[`largest_particles_${s}`]) ?? carried[`particles_${s}`] ?? 0
  );
  const isEmpty = model.species.every(({ charge }, s) => charge * particles[s] === 0);
  const weights = model.species.map(({ charge, mass }, s) =>
    charge * charge / mass * (isEmpty ? 1 : particles[s])
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return {
    charge: carried.background_charge ?? 0,
    current: ["x", "y", "z"].map((axis) => carried[`mean_current_${axis}`] ?? 0),
    meanDensity: particles.map((count) => count / volume),
    responseShare: weights.map((weight) => total > 0 ? weight / total : 0),
    chargeScale:
      model.species.reduce((sum, { charge }, s) => sum + Math.abs(charge) * particles[s], 0) /
      volume,
  };
}
