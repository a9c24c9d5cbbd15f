// What a run of a case puts in its store.
import { isPoisson } from "../case/boundaries.ts";
import type { ResolvedCase } from "../case/types.ts";
import { coefficientCount, Indices } from "../hermite/indices.ts";
import { recordSlots } from "../kernels/record.ts";
import {
  AXES,
  marginalAxes,
  momentColumns,
  velocityGrid,
} from "../scheme/diagnostics/frame_columns.ts";
import { POTENTIAL } from "../scheme/fields/poisson.ts";
import { type CellArray, widthOf } from "../scheme/memory/cell_arrays.ts";
import { FIELDS, SAVED_FIELDS } from "../scheme/memory/core_arrays.ts";
import type { Expansion } from "../scheme/memory/records.ts";
import type { Columns } from "../scheme/memory/transfer.ts";
import type { Model } from "../scheme/model.ts";
import type { SpeciesView } from "../scheme/thread_view.ts";
import type { FixedVariable, FrameVariable, StateArray } from "./types.ts";

export { historyColumns } from "../scheme/diagnostics/history.ts";

/** Where the numbers of a frame's array come from. */
export type FrameSource =
  | { kind: "array"; array: CellArray; component: number }
  | { kind: "samples"; column: number }
  | {
    kind: "expansion";
    reader(species: SpeciesView, columns: Columns): (cell: Expansion) => ArrayLike<number>;
  };

type SourcedVariable = FrameVariable & { source: FrameSource };

function highestOrder(c: ResolvedCase): number {
  return Math.max(...c.species.map(({ order }) => order));
}

export function frameVariables(c: ResolvedCase): SourcedVariable[] {
  const fields = ([[FIELDS.E, "electric"], [FIELDS.B, "magnetic"]] as const).flatMap((
    [array, kind],
  ) =>
    AXES.map((axis, component): SourcedVariable => ({
      name: `${array.name}_${axis}`,
      description: `${kind} field along ${axis}`,
      perSpecies: false,
      source: { kind: "array", array, component },
    }))
  );
  if (isPoisson(c)) {
    fields.push({
      name: "potential",
      description: "electrostatic potential, whose gradient is -E",
      perSpecies: false,
      source: { kind: "array", array: POTENTIAL, component: 0 },
    });
  }
  if (c.species.length === 0) return fields;
  return [...fields, ...sampledVariables(c), ...c.output.coefficients ? expansionVariables(c) : []];
}

function sampledVariables(c: ResolvedCase): SourcedVariable[] {
  const moments = momentColumns(c.domain.velocity_dimensions);
  const size = c.output.velocity_points;
  return [
    ...moments.map(({ name, description }, column): SourcedVariable => ({
      name,
      description,
      perSpecies: true,
      source: { kind: "samples", column },
    })),
    ...marginalAxes(c).map((d, i): SourcedVariable => ({
      name: `marginal_${AXES[d]}`,
      description: `distribution in v_${AXES[d]}`,
      perSpecies: true,
      extra: { dimension: `v_${AXES[d]}`, size },
      source: { kind: "samples", column: moments.length + i * size },
    })),
  ];
}

function expansionVariables(c: ResolvedCase): SourcedVariable[] {
  const dimensions = c.domain.velocity_dimensions;
  const variable = (
    name: string,
    description: string,
    reader: Extract<FrameSource, { kind: "expansion" }>["reader"],
  ): SourcedVariable => ({
    name,
    description,
    perSpecies: true,
    source: { kind: "expansion", reader },
  });
  const coefficients = variable(
    "hermite",
    "coefficients of the orthonormal Hermite functions",
    ({ indices, basis }, { from, count }) => {
      const entries = indices.graded().slice(from, from + count);
      return (cell) => {
        const all = basis.orthonormal(cell);
        return entries.map((entry) => all[entry]);
      };
    },
  );
  const size = coefficientCount(highestOrder(c), dimensions);
  return [
    { ...coefficients, extra: { dimension: "coefficient", size } },
    ...AXES.slice(0, dimensions).flatMap((axis, d) => [
      variable(
        `basis_velocity_${axis}`,
        `centre of the basis along ${axis}`,
        ({ basis, unit }) => (cell) => [unit[d] * basis.centre(cell, d)],
      ),
      variable(
        `basis_temperature_${axis}`,
        `mass times variance of the basis along ${axis}`,
        ({ basis, unit, mass }) => (cell) => [mass * unit[d] * unit[d] * basis.variance(cell, d)],
      ),
    ]),
  ];
}

export function fixedVariables(c: ResolvedCase): FixedVariable[] {
  if (c.species.length === 0) return [];
  const variables: FixedVariable[] = marginalAxes(c).map((d) => ({
    name: `velocity_grid_${AXES[d]}`,
    description: `the velocities of marginal_${AXES[d]}`,
    dimensions: ["species", `v_${AXES[d]}`],
    shape: [c.species.length, c.output.velocity_points],
    values: Float64Array.from(c.species.flatMap((_, s) => [...velocityGrid(c, s, d)])),
  }));
  if (c.output.coefficients) {
    const indices = new Indices(highestOrder(c), c.domain.velocity_dimensions);
    const exponents = indices.exponent.slice(0, indices.dimensions);
    variables.push({
      name: "hermite_index",
      description: "order of each coefficient along each velocity axis",
      dimensions: ["coefficient", "velocity_axis"],
      shape: [indices.count, indices.dimensions],
      values: Float64Array.from(indices.graded().flatMap((i) => exponents.map((axis) => axis[i]))),
    });
  }
  return variables;
}

/** The arrays of a checkpoint: the fields, then the records of each species. */
export function stateArrays(model: Model): (StateArray & { species?: number })[] {
  return [
    { name: "fields", width: SAVED_FIELDS.reduce((sum, array) => sum + widthOf(array, model), 0) },
    ...model.species.map(({ spec }, species) => ({
      name: `species_${species}`,
      width: recordSlots(spec),
      species,
    })),
  ];
}
