// The arrays of `output.coefficients`. Each kind of basis has its own, so that neither can be read
// as the other.
import type { ResolvedCase } from "../case/types.ts";
import { Indices } from "../hermite/indices.ts";
import { switchedOrders } from "../scheme/adaptation/orders.ts";
import { AXES } from "../scheme/diagnostics/frame_columns.ts";
import { initialShape } from "../scheme/species_model.ts";
import type { FrameSource, SourcedVariable } from "./frame_source.ts";
import type { FixedVariable } from "./types.ts";

type Reader = Extract<FrameSource, { kind: "expansion" }>["reader"];

interface Family {
  name: string;
  dimension: string;
  symmetric: boolean;
  /** Wide enough for every species that has this kind of basis, or may get it. */
  indices: Indices;
}

function familiesOf(c: ResolvedCase): Family[] {
  const ordersOf = (symmetric: boolean): number[][] =>
    c.species.flatMap((species) => {
      const shape = initialShape(species);
      if (shape.symmetric === symmetric) return [shape.orders];
      return species.basis === "auto"
        ? [switchedOrders(shape.orders, c.domain.cells.length, Infinity)]
        : [];
    });
  return [false, true].flatMap((symmetric) => {
    const all = ordersOf(symmetric);
    if (all.length === 0) return [];
    const prefix = symmetric ? "symmetric_" : "";
    const indices = new Indices(
      all[0].map((_, axis) => Math.max(...all.map((orders) => orders[axis]))),
    );
    return [{ name: `${prefix}hermite`, dimension: `${prefix}coefficient`, symmetric, indices }];
  });
}

function perSpecies(name: string, description: string, reader: Reader): SourcedVariable {
  return { name, description, perSpecies: true, source: { kind: "expansion", reader } };
}

/** Zero beyond a species' orders, and NaN while it has the other kind of basis. */
function coefficientReader(family: Family): Reader {
  return ({ indices, basis, shape }, { from, count }) => {
    if (shape.symmetric !== family.symmetric) return () => new Float64Array(count).fill(NaN);
    const [x, y, z] = family.indices.exponent;
    const entries = family.indices.graded().slice(from, from + count)
      .map((i) => indices.has(x[i], y[i], z[i]) ? indices.at(x[i], y[i], z[i]) : -1);
    return (cell) => {
      const all = basis.orthonormal(cell);
      return entries.map((entry) => entry < 0 ? 0 : all[entry]);
    };
  };
}

export function expansionVariables(c: ResolvedCase): SourcedVariable[] {
  return [
    ...familiesOf(c).map((family) => ({
      ...perSpecies(
        family.name,
        `coefficients of the ${family.symmetric ? "symmetric" : "orthonormal"} Hermite functions`,
        coefficientReader(family),
      ),
      extra: { dimension: family.dimension, size: family.indices.count },
    })),
    ...AXES.slice(0, c.domain.velocity_dimensions).flatMap((axis, d) => [
      perSpecies(
        `basis_velocity_${axis}`,
        `centre of the basis along ${axis}`,
        ({ basis, unit }) => (cell) => [unit[d] * basis.centre(cell, d)],
      ),
      perSpecies(
        `basis_temperature_${axis}`,
        `mass times variance of the basis along ${axis}`,
        ({ basis, unit, mass }) => (cell) => [mass * unit[d] * unit[d] * basis.variance(cell, d)],
      ),
    ]),
  ];
}

export function expansionIndices(c: ResolvedCase): FixedVariable[] {
  return familiesOf(c).map(({ name, dimension, indices }) => {
    const exponents = indices.exponent.slice(0, indices.dimensions);
    return {
      name: `${name}_index`,
      description: "order of each coefficient along each velocity axis",
      dimensions: [dimension, "velocity_axis"],
      shape: [indices.count, indices.dimensions],
      values: Float64Array.from(indices.graded().flatMap((i) => exponents.map((axis) => axis[i]))),
    };
  });
}
