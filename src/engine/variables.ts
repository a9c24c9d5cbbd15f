// What a run of a case puts in its store.
import { isPoisson } from "../case/boundaries.ts";
import type { ResolvedCase } from "../case/types.ts";
import { recordSlots } from "../kernels/record.ts";
import {
  AXES,
  marginalAxes,
  momentColumns,
  velocityGrid,
} from "../scheme/diagnostics/frame_columns.ts";
import { POTENTIAL } from "../scheme/fields/poisson.ts";
import { widthOf } from "../scheme/memory/cell_arrays.ts";
import { FIELDS } from "../scheme/memory/core_arrays.ts";
import type { Model } from "../scheme/model.ts";
import { savedFields } from "../scheme/saved_fields.ts";
import { expansionIndices, expansionVariables } from "./expansion_variables.ts";
import type { SourcedVariable } from "./frame_source.ts";
import type { FixedVariable, StateArray } from "./types.ts";

export { historyColumns } from "../scheme/diagnostics/history.ts";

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

export function fixedVariables(c: ResolvedCase): FixedVariable[] {
  if (c.species.length === 0) return [];
  const variables: FixedVariable[] = marginalAxes(c).map((d) => ({
    name: `velocity_grid_${AXES[d]}`,
    description: `the velocities of marginal_${AXES[d]}`,
    dimensions: ["species", `v_${AXES[d]}`],
    shape: [c.species.length, c.output.velocity_points],
    values: Float64Array.from(c.species.flatMap((_, s) => [...velocityGrid(c, s, d)])),
  }));
  return c.output.coefficients ? [...variables, ...expansionIndices(c)] : variables;
}

/** The arrays of a checkpoint: the fields, then the records of each species. */
export function stateArrays(model: Model): (StateArray & { species?: number })[] {
  return [
    {
      name: "fields",
      width: savedFields(model.case).reduce((sum, array) => sum + widthOf(array, model), 0),
    },
    ...model.species.map(({ spec }, species) => ({
      name: `species_${species}`,
      width: recordSlots(spec),
      species,
    })),
  ];
}
