// How each species is expanded: what the case gives, and for the rest what its plasma asks for.
import { particleSides } from "../case/boundaries.ts";
import { LIMITS } from "../case/limits.ts";
import type { Case, Filter, ResolvedSpecies, Species } from "../case/types.ts";
import { InputError } from "../errors.ts";
import { axisOf, type BasisShape, halfRange, varianceForRange } from "../hermite/shape.ts";
import { unitFilter } from "../scheme/basis/filter_rule.ts";
import { streamingSpeed } from "../scheme/species_model.ts";
import { collidesNearVacuum, expectedParts, followsAll, widenedFor } from "./expected.ts";
import { resolveFixed } from "./fixed_basis.ts";
import { type Footprint, footprintOf } from "./footprint.ts";
import { rounded, roundedTo } from "./rounding.ts";
import type { Sample } from "./sample.ts";
import { activeWavenumber, type Scales } from "./scales.ts";
import { symmetricStart } from "./symmetric_start.ts";
import { matchedStart, uniformStart } from "./uniform_start.ts";

export function resolveSpecies(
  c: Case,
  index: number,
  samples: Sample[],
  scales: Scales,
): ResolvedSpecies {
  const species = withMethod(c, c.species[index]);
  const basis = species.basis ?? impliedBasis(c, species);
  const refuse = (message: string): never => {
    throw new InputError(`${c.name}: species.${species.name}${message}`);
  };
  const isEmpty = samples.every((sample) =>
    sample.species[index].every(({ density }) => density === 0)
  );
  if (isEmpty && !species.source) refuse(" has no particles anywhere; check its density");
  if (
    isEmpty &&
    c.collisions?.some((one) => one.scaling === "coulomb" && one.species.includes(species.name))
  ) {
    refuse(' starts empty, so "coulomb" has no density to scale from; set scaling = "constant"');
  }
  const expected = expectedParts(c, index, samples, scales);
  const highest = LIMITS.order[c.domain.velocity_dimensions - 1];
  if (basis === "uniform" || basis === "local") {
    if (species.velocity_range) {
      refuse(`.velocity_range applies only to basis = "symmetric"; set that, or remove it`);
    }
    if (species.order! > highest) {
      refuse(
        `.order must be at most ${highest} in a ${basis} basis, not ${species.order}; or set basis = "symmetric"`,
      );
    }
    checkFixed(species, basis, samples.map((sample) => sample.species[index]), refuse);
    return resolveFixed(c, index, species, basis, samples, widenedFor(expected, index, scales));
  }
  const footprint = footprintOf(c, index, samples, scales);
  const orders = species.orders ??
    (species.order ? footprint.axes.map(() => species.order!) : undefined);
  const own = scales.species[index];
  const uniform = basis !== "auto" || species.velocity_range || species.order! > highest
    ? undefined
    : species.basis_temperature
    ? matchedStart(footprint, own, orders)
    : particleSides(c, species).flat().includes("absorb") || isEmpty ||
        collidesNearVacuum(c, index, samples) ||
        !followsAll(matchedStart(footprint, own, orders), expected)
    ? undefined
    : uniformStart(footprint, own, samples.map((sample) => sample.species[index]), orders);
  const placed = uniform
    ? placeUniform(species, uniform)
    : placeSymmetric(species, footprint, orders, refuse);
  const { shape, ...placement } = placed;
  const order = Math.max(...shape.orders);
  return {
    ...species,
    order,
    ...shape.orders.some((own) => own !== order) && { orders: shape.orders },
    basis: uniform ? "auto" : "symmetric",
    filter: species.filter ?? defaultFilter(c, shape, scales),
    ...placement,
  };
}

/** The species with what [method] sets for all. */
function withMethod({ method }: Case, species: Species): Species {
  const { order, orders } = species.order === undefined ? method : species;
  const [basis, filter] = [species.basis ?? method.basis, species.filter ?? method.filter];
  return {
    ...species,
    ...order !== undefined && { order },
    ...orders && { orders },
    ...basis && { basis },
    ...filter !== undefined && { filter },
  };
}

/** Placing a uniform basis asks for one, and so does storing its coefficients. */
function impliedBasis({ output }: Case, species: Species): "auto" | "uniform" {
  const isAsked = species.basis_temperature || species.basis_velocity || output.coefficients;
  return isAsked && !species.velocity_range ? "uniform" : "auto";
}

/** A basis that stays as it starts needs some heat, and a local one some plasma, everywhere. */
function checkFixed(
  species: Species,
  basis: string,
  points: Sample["species"],
  refuse: (message: string) => never,
): void {
  const mend = 'set method.basis = "auto"';
  if (points.some((parts) => parts.some(({ variance }) => Math.min(...variance) < 1e-20))) {
    refuse(` has no temperature in places, which a ${basis} basis cannot hold; ${mend}`);
  }
  if (basis === "local" && points.some((parts) => parts.every(({ density }) => density === 0))) {
    refuse(` is absent in places, which a local basis cannot hold; ${mend}`);
  }
  if (basis === "local" && species.orders) {
    refuse(
      `.order must be one number in a local basis, which is the same along all axes; or ${mend}`,
    );
  }
}

type Placed =
  & { shape: BasisShape }
  & Pick<ResolvedSpecies, "basis_velocity" | "basis_temperature" | "velocity_range">;

function placeUniform(
  { basis_velocity, basis_temperature, mass }: Species,
  matched: BasisShape,
): Placed {
  // With more digits than other defaults: a Maxwellian then has next to nothing for the filter to take.
  const temperatures = basis_temperature ??
    matched.variance.map((variance) => Number((mass * variance).toPrecision(6)));
  const centre = basis_velocity ?? matched.centre;
  return {
    shape: { ...matched, centre, variance: temperatures.map((temperature) => temperature / mass) },
    basis_velocity: centre,
    basis_temperature: temperatures,
  };
}

/** The range is what counts; the centre and the temperature of the basis follow from it. */
function placeSymmetric(
  { basis_velocity, basis_temperature, velocity_range, mass }: Species,
  footprint: Footprint,
  given: number[] | undefined,
  refuse: (message: string) => never,
): Placed {
  const start = symmetricStart(footprint, { orders: given, ranges: velocity_range }).shape;
  const { orders } = start;
  const ranges = velocity_range ?? orders.map((order, axis) => {
    const centre = basis_velocity?.[axis] ?? start.centre[axis];
    const range = basis_temperature
      ? halfRange({ order, variance: basis_temperature[axis] / mass })
      : halfRange(axisOf(start, axis)) + Math.abs(centre - start.centre[axis]);
    return [centre - range, centre + range].map((end) => roundedTo(end, range * 1e-9));
  });
  const centre = ranges.map(([lower, upper]) => (lower + upper) / 2);
  const variance = ranges.map(([lower, upper], axis) =>
    varianceForRange(orders[axis], (upper - lower) / 2)
  );
  const agrees = (values: number[] | undefined, wanted: number[], sizes: number[]): boolean =>
    !values || values.every((value, axis) => Math.abs(value - wanted[axis]) <= 1e-6 * sizes[axis]);
  const temperatures = variance.map((value) => mass * value);
  if (
    !agrees(basis_velocity, centre, variance.map(Math.sqrt)) ||
    !agrees(basis_temperature, temperatures, temperatures)
  ) {
    refuse(".velocity_range already places the basis; remove basis_velocity and basis_temperature");
  }
  return {
    shape: { symmetric: true, orders, centre, variance },
    basis_velocity: centre,
    basis_temperature: temperatures,
    velocity_range: ranges,
  };
}

function defaultFilter(c: Case, shape: BasisShape, scales: Scales): Filter {
  const { cells } = c.domain;
  const { rate, power, cutoff } = unitFilter(shape, [0, 1, 2].filter((axis) => cells[axis] > 1));
  const wavenumber = activeWavenumber(c, streamingSpeed(cells.length, [shape]), scales);
  return { rate: rounded(rate * wavenumber), power, ...cutoff > 0 && { cutoff } };
}
