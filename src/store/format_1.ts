// Format 1 kept no list of its arrays, because its case fixed them. This is that rule, frozen.

import type { Case } from "../case/types.ts";
import type { OwnArrays } from "./record.ts";
import { chunkWidth, type ZarrArray } from "./zarr.ts";

const AXES = ["x", "y", "z"];
const SCALAR_COLUMNS = [
  ...["time", "dt", "electric_x", "electric_y", "electric_z", "magnetic", "total"],
  ...["mass_error", "energy_error", "gauss_error", "div_b_error", "charge_rms", "cleaning_heat"],
];

export function arraysOfFormat1({ domain, species, output }: Case): OwnArrays {
  const space = domain.cells.length;
  const velocityAxes = AXES.slice(0, domain.velocity_dimensions);
  const along = (axes: string[], ...names: string[]): string[] =>
    names.flatMap((name) => axes.map((axis) => `${name}_${axis}`));
  const inHistory = (names: string[]): string[] => names.map((name) => `history/${name}`);
  const arrays: OwnArrays = {};
  const add = (dimensions: number, paths: string[]): void =>
    paths.forEach((path) => arrays[path] = dimensions);

  add(1, ["time", ...AXES.slice(0, space), ...inHistory(SCALAR_COLUMNS)]);
  add(1 + space, along(AXES, "E", "B"));
  if (species.length === 0) return arrays;
  add(1, ["species", "history/species"]);
  add(2, inHistory(["mass", "kinetic", "tail", ...along(velocityAxes, "momentum")]));
  add(2 + space, [
    ...["density", "temperature", ...along(velocityAxes, "velocity", "current", "heat_flux")],
    ...velocityAxes.flatMap((a, i) => velocityAxes.slice(i).map((b) => `pressure_${a}${b}`)),
  ]);
  const marginalAxes = output.marginals.map((name) => name.slice("v_".length));
  add(3 + space, along(marginalAxes, "marginal"));
  add(2, along(marginalAxes, "velocity_grid"));
  if (!output.coefficients) return arrays;
  add(3 + space, ["hermite"]);
  add(2, ["hermite_index"]);
  add(2 + space, along(velocityAxes, "basis_velocity", "basis_temperature"));
  return arrays;
}

/** The array as format 1 stored it: raw float64, with a frame cut into the run's first tiles. */
export function inFormat1({ codec: _, ...array }: ZarrArray, tile: number[]): ZarrArray {
  const { dimensions, shape } = array;
  if (dimensions[0] !== "time" || dimensions.length === 1) return array;
  const lastSpace = dimensions.indexOf("x");
  const chunks = shape.map((length, axis) =>
    axis > lastSpace ? chunkWidth(tile, length) : tile[lastSpace - axis] ?? 1
  );
  return { ...array, chunks };
}
