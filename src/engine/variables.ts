// What a run of a case puts in its store.
import type { ResolvedCase } from "../case/types.ts";
import { coefficientCount, Indices } from "../hermite/indices.ts";
import { recordSlots } from "../kernels/record.ts";
import { AXES, marginalAxes, momentColumns, velocityGrid } from "../scheme/frame_columns.ts";
import { SAVED_FIELDS } from "../scheme/slots.ts";
import type { FixedVariable, FrameVariable, StateArray } from "./types.ts";

function velocityAxes(c: ResolvedCase): string[] {
  return AXES.slice(0, c.domain.velocity_dimensions);
}

function highestOrder(c: ResolvedCase): number {
  return Math.max(...c.species.map(({ order }) => order));
}

export function frameVariables(c: ResolvedCase): FrameVariable[] {
  const fields = [["E", "electric"], ["B", "magnetic"]].flatMap(([symbol, kind]) =>
    AXES.map((axis) => ({
      name: `${symbol}_${axis}`,
      description: `${kind} field along ${axis}`,
      perSpecies: false,
    }))
  );
  if (c.species.length === 0) return fields;
  const dimensions = c.domain.velocity_dimensions;
  const ofSpecies: Omit<FrameVariable, "perSpecies">[] = [
    ...momentColumns(dimensions).map(({ name, description }) => ({ name, description })),
    ...marginalAxes(c).map((d) => ({
      name: `marginal_${AXES[d]}`,
      description: `distribution in v_${AXES[d]}`,
      extra: { dimension: `v_${AXES[d]}`, size: c.output.velocity_points },
    })),
  ];
  if (c.output.coefficients) {
    ofSpecies.push({
      name: "hermite",
      description: "coefficients of the orthonormal Hermite functions",
      extra: { dimension: "coefficient", size: coefficientCount(highestOrder(c), dimensions) },
    });
    for (const axis of velocityAxes(c)) {
      ofSpecies.push(
        { name: `basis_velocity_${axis}`, description: `centre of the basis along ${axis}` },
        {
          name: `basis_temperature_${axis}`,
          description: `mass times variance of the basis along ${axis}`,
        },
      );
    }
  }
  return [...fields, ...ofSpecies.map((variable) => ({ ...variable, perSpecies: true }))];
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

export function stateArrays(c: ResolvedCase): StateArray[] {
  return [
    { name: "fields", width: SAVED_FIELDS },
    ...c.species.map(({ order }, s) => ({
      name: `species_${s}`,
      width: recordSlots({ order, dimensions: c.domain.velocity_dimensions }),
    })),
  ];
}

export function historyColumns(
  c: ResolvedCase,
): { scalars: Record<string, string>; species: Record<string, string> } {
  return {
    scalars: {
      time: "time at the end of the step",
      dt: "length of the step",
      ...Object.fromEntries(AXES.map((axis) => [`electric_${axis}`, `energy of E_${axis}`])),
      magnetic: "energy of B",
      total: "sum of the field and kinetic energies",
      mass_error: "largest relative change of a species' mass",
      energy_error: "relative drift of the energy that the scheme conserves",
      gauss_error: "rms residual of Gauss's law, as a charge density",
      div_b_error: "rms of div B",
      charge_rms: "rms charge density",
      cleaning_heat: "energy that the cleaning of Gauss's law has moved from E to the plasma",
    },
    species: {
      mass: "total mass",
      kinetic: "kinetic energy, bulk and thermal",
      ...Object.fromEntries(
        velocityAxes(c).map((axis) => [`momentum_${axis}`, `momentum along ${axis}`]),
      ),
      tail: "share of the expansion's squared norm in the top quarter of its orders",
    },
  };
}
