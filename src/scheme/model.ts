import { isPeriodic } from "../case/boundaries.ts";
import { isGiven } from "../case/sections/applied.ts";
import type { ResolvedCase, Scheme } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import { carriedShape } from "./basis/carried_shape.ts";
import type { Carried } from "./carried.ts";
import { type CommonSpec, type SpeciesModel, speciesModel } from "./species_model.ts";

export type { SpeciesModel };

/** The constants of the discrete equations. */
export interface Model {
  case: ResolvedCase;
  method: Scheme;
  cells: number[];
  /** The axes with more than one cell; nothing varies or moves along the others. */
  activeAxes: number[];
  /** For each axis, whether it has no walls. */
  periodic: boolean[];
  spacing: number[];
  inverseSpacing: number[];
  cellVolume: number;
  velocityDimensions: number;
  frequencyRatio: number;
  maxwell: Scheme["maxwell"] | "none";
  /** Whether a step is the paper's: forward Euler convection, then the force. */
  isFirstOrder: boolean;
  /** The cells in a vector of the kernels. No result depends on it. */
  lanes: number;
  /** Cells to each side in the widest stencil. */
  reach: number;
  /** The central difference is the sum of derivative[k - 1] (f_k - f_-k) / dx. */
  derivative: number[];
  /** The largest |k| that the central differences can show. */
  largestWavenumber: number;
  common: CommonSpec;
  species: SpeciesModel[];
}

/** By order: the weights of the central difference, and the largest value of its k dx. */
export const DIFFERENCES: Record<number, { weights: number[]; peak: number }> = {
  2: { weights: [1 / 2], peak: 1 },
  4: { weights: [2 / 3, -1 / 12], peak: 1.3723 },
  6: { weights: [3 / 4, -3 / 20, 1 / 60], peak: 1.586 },
};

export function buildModel(c: ResolvedCase, lanes = 2): Model {
  const { cells, length } = c.domain;
  const spacing = length.map((side, axis) => side / cells[axis]);
  const { weights, peak } = DIFFERENCES[c.method.space_order];
  const reach = Math.max(2, weights.length);
  const wavenumbers = spacing.map((dx, axis) => cells[axis] > 1 ? peak / dx : 0);
  const isMagnetic = c.fields.model === "maxwell" && c.domain.velocity_dimensions > 1;
  const { convection } = c.method;
  const magnetic = isMagnetic || isGiven(c.applied?.B);
  const common = { spaceDimensions: cells.length, lanes, convection, reach, magnetic };
  return {
    common,
    case: c,
    method: c.method,
    cells,
    activeAxes: [0, 1, 2].filter((axis) => cells[axis] > 1),
    periodic: cells.map((_, axis) => isPeriodic(c, axis)),
    spacing,
    inverseSpacing: spacing.map((dx) => 1 / dx),
    cellVolume: product(spacing),
    velocityDimensions: c.domain.velocity_dimensions,
    frequencyRatio: c.fields.frequency_ratio,
    maxwell: isMagnetic ? c.method.maxwell : "none",
    isFirstOrder: c.method.integrator === "euler",
    lanes,
    reach,
    derivative: weights,
    largestWavenumber: Math.sqrt(wavenumbers.reduce((sum, k) => sum + k * k, 0)),
    species: c.species.map((species) => speciesModel(c, species, common)),
  };
}

/** The model with the bases that `carried` names. A species whose basis is the same stays the same object. */
export function withBases(model: Model, carried: Carried): Model {
  const species = model.species.map((old, s) => {
    const shape = carriedShape(carried, s);
    const isSame = old.hasChanged ? JSON.stringify(shape) === JSON.stringify(old.shape) : !shape;
    return isSame ? old : speciesModel(model.case, model.case.species[s], model.common, shape);
  });
  return species.every((own, s) => own === model.species[s]) ? model : { ...model, species };
}
