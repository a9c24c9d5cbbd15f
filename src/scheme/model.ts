import type { Case, Filter, ResolvedCase, ResolvedSpecies, Scheme } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import { largestRoot } from "../hermite/roots.ts";
import type { KernelSpec } from "../kernels/record.ts";

export interface SpeciesModel {
  name: string;
  charge: number;
  mass: number;
  filter: Filter | false;
  /**
   * The unit of velocity along each axis: a power of two, so that it rounds nothing, and of a size
   * that keeps the coefficients of all orders far from overflow and underflow.
   */
  unit: number[];
  /** The fastest wave relative to the basis, in thermal speeds. */
  fastestWave: number;
  /** The decay rate of the grid's shortest wave. A slower species is damped less. */
  gridDamping: number;
  /** The sum of the variances of the basis, in physical units. */
  totalVariance: number;
  /** The ratio of the largest thermal speed of the basis to the smallest. */
  anisotropy: number;
  /** How far a unit push along each axis moves the top order. */
  pushPhase: number[];
  /** The change of each entry 2 e_d that heats all axes alike by a unit of |v|^2 f / 2. */
  energyShare: number[];
  spec: KernelSpec;
}

/** The constants of the discrete equations. */
export interface Model {
  case: ResolvedCase;
  method: Scheme;
  cells: number[];
  /** The axes with more than one cell; nothing varies or moves along the others. */
  activeAxes: number[];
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
  species: SpeciesModel[];
}

/** By order: the weights of the central difference, and the largest value of its k dx. */
const DIFFERENCES: Record<number, { weights: number[]; peak: number }> = {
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
  return {
    case: c,
    method: c.method,
    cells,
    activeAxes: [0, 1, 2].filter((axis) => cells[axis] > 1),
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
    species: c.species.map((species) => speciesModel(c, species, isMagnetic, reach)),
  };
}

/** The largest thermal speed of these species' bases along the axes of space. */
export function streamingSpeed({ domain }: Case, species: ResolvedSpecies[]): number {
  const variances = species.flatMap(({ basis_temperature, mass }) =>
    basis_temperature.slice(0, domain.cells.length).map((temperature) => temperature / mass)
  );
  return Math.sqrt(Math.max(0, ...variances));
}

function speciesModel(
  c: ResolvedCase,
  species: ResolvedSpecies,
  isMagnetic: boolean,
  reach: number,
): SpeciesModel {
  const { name, charge, mass, filter, order } = species;
  const local = species.basis === "local";
  const temperatures = species.basis_temperature;
  const variances = temperatures.map((temperature) =>
    (local ? temperatures[0] : temperature) / mass
  );
  const unit = variances.map((variance) => 2 ** Math.round(Math.log2(3 * variance / order) / 2));
  const trace = variances.reduce((sum, variance) => sum + variance);
  return {
    name,
    charge,
    mass,
    filter,
    unit,
    fastestWave: largestRoot(order + 1),
    gridDamping: (c.method.grid_damping ?? 0) * streamingSpeed(c, [species]) /
      streamingSpeed(c, c.species),
    totalVariance: trace,
    anisotropy: Math.sqrt(Math.max(...variances) / Math.min(...variances)),
    pushPhase: variances.map((variance, axis) => unit[axis] * Math.sqrt(order / variance)),
    energyShare: variances.map((variance, axis) => variance / trace / (unit[axis] * unit[axis])),
    spec: {
      order,
      dimensions: unit.length,
      spaceDimensions: c.domain.cells.length,
      local,
      centre: unit.map((size, axis) => local ? 0 : species.basis_velocity[axis] / size),
      variance: unit.map((size, axis) => variances[axis] / (size * size)),
      anisotropic: variances.some((variance) => variance !== variances[0]),
      magnetic: isMagnetic && charge !== 0,
      convection: c.method.convection,
      reach,
    },
  };
}
