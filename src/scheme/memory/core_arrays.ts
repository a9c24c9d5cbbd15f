// The cell arrays that several parts of the step share.
import { defineCellArray, type Opened } from "./cell_arrays.ts";

export const FIELDS = {
  E: defineCellArray("E", "polar"),
  B: defineCellArray("B", "axial"),
  curlE: defineCellArray("curlE", "axial"),
  /** div E - charge / frequency ratio. */
  residual: defineCellArray("residual", "scalar"),
  /** B and E in the middle of the step. */
  midB: defineCellArray("midB", "axial"),
  midE: defineCellArray("midE", "polar"),
  /** Half the step's change of E. */
  halfChange: defineCellArray("halfChange", "polar"),
  /** The energy density that E has lost to Gauss's law in this step, and that heats the plasma. */
  heat: defineCellArray("heat", "scalar"),
};

/** What a stage leaves here means nothing to the next one. */
export const SCRATCH = defineCellArray("scratch", "polar");

const perSpecies = { perSpecies: true };

/** What the fields and the diagnostics need to know of a species, in physical units. */
export const MOMENTS = {
  density: defineCellArray("density", "scalar", perSpecies),
  flux: defineCellArray("flux", "polar", perSpecies),
  /** The integral of |v|^2 f. */
  speedSquared: defineCellArray("speedSquared", "scalar", perSpecies),
  /** The squared norm of the expansion's top orders, and of all of it. */
  tailNorm: defineCellArray("tailNorm", "scalar", perSpecies),
  norm: defineCellArray("norm", "scalar", perSpecies),
  /** Cells that the fastest wave crosses per unit time. */
  crossingRate: defineCellArray("crossingRate", "scalar", perSpecies),
};

export type Fields = Opened<typeof FIELDS>;
export type Moments = Opened<typeof MOMENTS>;
