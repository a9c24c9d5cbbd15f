import { marginalRange } from "../../case/sections/marginals.ts";
import type { Case, ResolvedCase } from "../../case/types.ts";
import type { FluidMoments } from "../../hermite/moments.ts";

export const AXES = ["x", "y", "z"];

/** A moment that frames hold for each species. */
export interface MomentColumn {
  name: string;
  description: string;
  value(moments: FluidMoments, species: { charge: number; mass: number }): number;
  /** What stands in its place where the species is absent, since it rests on the mean velocity. */
  whereAbsent?: number;
}

export function momentColumns(dimensions: number): MomentColumn[] {
  const axes = [0, 1, 2].slice(0, dimensions);
  const columns: MomentColumn[] = [];
  const add = (
    name: string,
    description: string,
    value: MomentColumn["value"],
    whereAbsent?: number,
  ): void => {
    columns.push({ name, description, value, whereAbsent });
  };
  add("density", "number density", ({ density }) => density);
  for (const d of axes) {
    add(
      `velocity_${AXES[d]}`,
      `mean velocity along ${AXES[d]}`,
      ({ velocity }) => velocity[d],
      NaN,
    );
  }
  add(
    "temperature",
    "mass times the mean velocity variance",
    ({ pressure, density }, { mass }) =>
      mass * axes.reduce((sum, d) => sum + pressure[d][d], 0) / (dimensions * density),
    NaN,
  );
  for (const d of axes) {
    add(
      `current_${AXES[d]}`,
      `current density along ${AXES[d]}`,
      ({ density, velocity }, { charge }) => charge * density * velocity[d],
    );
  }
  for (const d of axes) {
    for (const l of axes.slice(d)) {
      const pair = AXES[d] + AXES[l];
      add(
        `pressure_${pair}`,
        `pressure tensor, ${pair}`,
        (m, { mass }) => mass * m.pressure[d][l],
        0,
      );
    }
  }
  for (const d of axes) {
    add(
      `heat_flux_${AXES[d]}`,
      `heat flux along ${AXES[d]}`,
      (m, { mass }) => mass * m.heatFlux[d],
      0,
    );
  }
  return columns;
}

/** The velocity axes of the marginal distributions. In a frame row they follow the moments. */
export function marginalAxes(c: Case): number[] {
  return c.output.marginals.map((name) => AXES.indexOf(name.slice(2)));
}

/** The numbers of a cell and species in the frame array. */
export function frameWidth(c: ResolvedCase): number {
  return momentColumns(c.domain.velocity_dimensions).length +
    c.output.marginals.length * c.output.velocity_points;
}

/**
 * The velocities at which a marginal is given. A stored case without a range has six thermal speeds
 * of the basis to each side.
 */
export function velocityGrid(c: ResolvedCase, species: number, axis: number): Float64Array {
  const { name, basis_velocity, basis_temperature, mass } = c.species[species];
  const range = marginalRange(c.output, name, marginalAxes(c).indexOf(axis));
  const middle = range ? (range[0] + range[1]) / 2 : basis_velocity[axis];
  const span = range ? range[1] - range[0] : 12 * Math.sqrt(basis_temperature[axis] / mass);
  const points = c.output.velocity_points;
  return new Float64Array(points).map((_, i) => middle + span * ((i + 0.5) / points - 0.5));
}
