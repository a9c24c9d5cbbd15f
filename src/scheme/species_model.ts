// The constants of one species in one basis.
import { mirrorAxes } from "../case/boundaries.ts";
import type { Filter, ResolvedCase, ResolvedSpecies } from "../case/types.ts";
import { largestRoot } from "../hermite/roots.ts";
import { axisOf, type BasisShape, halfRange, velocityUnits } from "../hermite/shape.ts";
import { NORMS } from "../kernels/norms.ts";
import type { KernelSpec } from "../kernels/record.ts";
import { carryFilter } from "./basis/filter_rule.ts";
import { relaxingOperators } from "./collisions/kernel_needs.ts";

export interface SpeciesModel {
  name: string;
  charge: number;
  mass: number;
  /** Of a local basis, this gives only the orders and the scale. */
  shape: BasisShape;
  /** Whether the basis follows the plasma during the run, and whether it has done so yet. */
  adapts: boolean;
  hasChanged: boolean;
  /** The axes along which it meets a mirror; there the basis is that of the plasma and its image. */
  mirrored: number[];
  filter: Filter | false;
  /** The unit of velocity along each axis, in which the coefficients and the kernels work. */
  unit: number[];
  /** For each axis, the fastest wave relative to the basis, in units of its s. */
  fastestWave: number[];
  /** The decay rate of the grid's shortest wave. A slower species is damped less. */
  gridDamping: number;
  /** The sum of the variances of the plasma that the basis suits, in physical units. */
  totalVariance: number;
  /** The ratio of the largest s of the basis to the smallest. */
  anisotropy: number;
  /** How far a unit push along each axis moves the top order. */
  pushPhase: number[];
  /** The change of each entry 2 e_d that heats all axes alike by a unit of |v|^2 f / 2. */
  energyShare: number[];
  spec: KernelSpec;
}

/** What the kernels of all species have in common. */
export type CommonSpec = Pick<
  KernelSpec,
  "spaceDimensions" | "lanes" | "convection" | "reach" | "magnetic"
>;

/** The range of a symmetric basis is this many standard deviations of the Maxwellian that it suits. */
export const DEVIATIONS_IN_RANGE = 5 / 0.7;

export function initialShape(species: ResolvedSpecies): BasisShape {
  const { basis, mass, order, orders, basis_velocity, basis_temperature: temperatures } = species;
  return {
    symmetric: basis === "symmetric",
    orders: orders ?? temperatures.map(() => order),
    centre: basis_velocity,
    variance: temperatures.map((own) => (basis === "local" ? temperatures[0] : own) / mass),
  };
}

/** For each axis, the variance of the Maxwellian that a basis suits. */
export function thermalVariances(shape: BasisShape): number[] {
  return shape.variance.map((variance, axis) =>
    shape.symmetric ? (halfRange(axisOf(shape, axis)) / DEVIATIONS_IN_RANGE) ** 2 : variance
  );
}

/** The largest thermal speed that these bases suit, along the axes of space. */
export function streamingSpeed(spaceDimensions: number, shapes: BasisShape[]): number {
  const variances = shapes.flatMap((shape) => thermalVariances(shape).slice(0, spaceDimensions));
  return Math.sqrt(Math.max(0, ...variances));
}

/** `changed` is the basis that the species has now, if that is no longer its first. */
export function speciesModel(
  c: ResolvedCase,
  species: ResolvedSpecies,
  common: CommonSpec,
  changed?: BasisShape,
): SpeciesModel {
  const { name, charge, mass, filter, basis } = species;
  const shape = changed ?? initialShape(species);
  const { symmetric, orders, variance: variances } = shape;
  const local = basis === "local";
  const order = Math.max(...orders);
  const unit = velocityUnits(shape);
  const trace = thermalVariances(shape).reduce((sum, variance) => sum + variance);
  const activeAxes = [0, 1, 2].filter((axis) => c.domain.cells[axis] > 1);
  const speedOf = (shapes: BasisShape[]): number => streamingSpeed(common.spaceDimensions, shapes);
  return {
    name,
    charge,
    mass,
    shape,
    adapts: basis === "auto" || basis === "symmetric",
    hasChanged: changed !== undefined,
    mirrored: mirrorAxes(c, species),
    filter: filter && changed
      ? carryFilter(filter, initialShape(species), changed, activeAxes)
      : filter,
    unit,
    fastestWave: orders.map((own) => largestRoot(own + 1)),
    gridDamping: (c.method.grid_damping ?? 0) * speedOf([shape]) /
      speedOf(c.species.map(initialShape)),
    totalVariance: trace,
    anisotropy: Math.sqrt(Math.max(...variances) / Math.min(...variances)),
    pushPhase: variances.map((variance, axis) => unit[axis] * Math.sqrt(orders[axis] / variance)),
    energyShare: variances.map((variance, axis) => variance / trace / (unit[axis] * unit[axis])),
    spec: {
      ...common,
      order,
      ...orders.some((own) => own !== order) ? { orders } : {},
      dimensions: unit.length,
      local,
      symmetric,
      centre: unit.map((size, axis) => local ? 0 : shape.centre[axis] / size),
      variance: unit.map((size, axis) => variances[axis] / (size * size)),
      anisotropic: variances.some((variance) => variance !== variances[0]),
      magnetic: common.magnetic && charge !== 0,
      operators: [
        ...relaxingOperators(c, species, symmetric),
        ...basis === "auto" && !symmetric ? [NORMS.name] : [],
      ],
    },
  };
}
