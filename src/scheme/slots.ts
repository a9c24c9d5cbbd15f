// Where each quantity sits in the arrays that the stages share.

/** The numbers of a cell's row in the field array. Vectors take three. */
export const FIELD = {
  E: 0,
  B: 3,
  curlE: 6,
  /** div E - charge / frequency ratio. */
  residual: 9,
  /** B and E in the middle of the step. */
  midB: 10,
  midE: 13,
  /** The field whose divergence Gauss's law gives, while the density lags behind E in time. */
  displaced: 16,
  /** The search direction of an iteration. */
  direction: 19,
  /** Half the step's change of E. */
  halfChange: 22,
  /** The energy density that the cleaning of Gauss's law hands to the plasma. */
  heat: 25,
  width: 26,
} as const;

/** A checkpoint holds each row up to here. */
export const SAVED_FIELDS = FIELD.midB;

/** The most field numbers of a cell that travel in one message. */
export const TRAVELLING_FIELDS = 6;

/** The numbers of a cell and species in the fluid array. */
export const FLUID = {
  density: 0,
  flux: 1,
  /** The integral of |v|^2 f. */
  speedSquared: 4,
  tailNorm: 5,
  norm: 6,
  /** Cells that the fastest wave crosses per unit time. */
  crossingRate: 7,
  width: 8,
} as const;

/** The global sums. Each species adds the first `SPECIES_SUMS` numbers of its fluid row. */
export const SUM = {
  electric: 0,
  magnetic: 3,
  curlE: 4,
  residual: 5,
  charge: 6,
  divB: 7,
  backgroundWork: 8,
  heat: 9,
  secondDifference: 10,
  fourthDifference: 11,
  species: 12,
} as const;

export const SPECIES_SUMS = FLUID.crossingRate;

export function sumCount(species: number): number {
  return SUM.species + SPECIES_SUMS * species;
}

export const MAXIMUM = {
  crossingRate: 0,
  frequency: 1,
  fault: 2,
  undershoot: 3,
  iterationError: 4,
  iterationScale: 5,
  count: 6,
} as const;

/** What a stage is told, in one array that the leading thread fills. */
export const ARGUMENT = {
  dt: 0,
  /** How long to stream for, or how far streaming is behind the fields. */
  duration: 1,
  axis: 2,
  /** 1 for the tiles whose stencil reaches another node, 0 for the others. */
  border: 3,
  /** The number of the Runge-Kutta stage. */
  stage: 4,
  /** Whether `measure` also looks at the grid's resolution. */
  roughness: 5,
  /** The share of the last direction that an iteration keeps, and its step length. */
  memory: 6,
  stride: 7,
  backgroundCharge: 8,
  backgroundCurrent: 9,
  /** The mean charge times each of the patterns of signs that central differences cannot see. */
  checkerboard: 12,
  /** Three numbers for each species; the last two serve the cleaning of Gauss's law. */
  meanDensity: 20,
  heatShare: 21,
  densityQuantum: 22,
} as const;
