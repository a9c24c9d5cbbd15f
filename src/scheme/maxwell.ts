// Maxwell's equations and the mean velocities, by the midpoint rule.
import type { PatchTile } from "../domain/patch.ts";
import { cleanElectric, isCleaning } from "./cleaning.ts";
import { curl } from "./differences.ts";
import { fluidRow } from "./fluid.ts";
import { ARGUMENT, FIELD, FLUID, SUM } from "./slots.ts";
import type { Stage, Workbench } from "./workbench.ts";

const source = new Float64Array(3);
/** The flux that `midpointFlux` found last. */
export const flux = new Float64Array(3);

/**
 * Solves j = j0 + alpha (n E + j x B), the flux of one species in the middle of the step, where E
 * is the vector in `column` and alpha is half the step times the charge over the mass.
 */
export function midpointFlux(
  { fields, fluid }: Workbench,
  row: number,
  moments: number,
  column: number,
  alpha: number,
): void {
  const kick = alpha * fluid[moments + FLUID.density];
  const x = fluid[moments + FLUID.flux] + kick * fields[row + column];
  const y = fluid[moments + FLUID.flux + 1] + kick * fields[row + column + 1];
  const z = fluid[moments + FLUID.flux + 2] + kick * fields[row + column + 2];
  const bx = alpha * fields[row + FIELD.midB];
  const by = alpha * fields[row + FIELD.midB + 1];
  const bz = alpha * fields[row + FIELD.midB + 2];
  const along = x * bx + y * by + z * bz;
  const scale = 1 / (1 + bx * bx + by * by + bz * bz);
  flux[0] = scale * (x + y * bz - z * by + along * bx);
  flux[1] = scale * (y + z * bx - x * bz + along * by);
  flux[2] = scale * (z + x * by - y * bx + along * bz);
}

/**
 * Ampere's law in one cell, given the midpoint B. Each species' midpoint flux is linear in the
 * midpoint E, which leaves one 3 x 3 system for half the change of E.
 */
export function solveAmpere(bench: Workbench, cell: number): void {
  const { fields, fluid, model, species } = bench;
  const row = cell * FIELD.width;
  const half = bench.arguments[ARGUMENT.dt] / 2;
  const perRatio = 1 / model.frequencyRatio;
  if (model.maxwell === "none") source[0] = source[1] = source[2] = 0;
  else curl(bench, cell, FIELD.midB, source, 0);
  const bx = fields[row + FIELD.midB];
  const by = fields[row + FIELD.midB + 1];
  const bz = fields[row + FIELD.midB + 2];
  const squared = bx * bx + by * by + bz * bz;
  let x = source[0] + perRatio * bench.arguments[ARGUMENT.backgroundCurrent];
  let y = source[1] + perRatio * bench.arguments[ARGUMENT.backgroundCurrent + 1];
  let z = source[2] + perRatio * bench.arguments[ARGUMENT.backgroundCurrent + 2];
  // The system's matrix takes e to plain e + crossed e x B + parallel B (B . e).
  let plain = 1;
  let crossed = 0;
  let parallel = 0;
  for (let s = 0; s < species.length; s++) {
    const { charge, mass } = species[s];
    const moments = fluidRow(bench, cell, s);
    const alpha = half * model.frequencyRatio * charge / mass;
    midpointFlux(bench, row, moments, FIELD.E, alpha);
    x -= perRatio * charge * flux[0];
    y -= perRatio * charge * flux[1];
    z -= perRatio * charge * flux[2];
    const response = half * perRatio * charge * alpha * fluid[moments + FLUID.density] /
      (1 + alpha * alpha * squared);
    plain += response;
    crossed += response * alpha;
    parallel += response * alpha * alpha;
  }
  const across = half / (plain * plain + crossed * crossed * squared);
  const along = (x * bx + y * by + z * bz) * (crossed * crossed - plain * parallel) /
    (plain + parallel * squared);
  fields[row + FIELD.halfChange] = across * (plain * x - crossed * (y * bz - z * by) + along * bx);
  fields[row + FIELD.halfChange + 1] = across *
    (plain * y - crossed * (z * bx - x * bz) + along * by);
  fields[row + FIELD.halfChange + 2] = across *
    (plain * z - crossed * (x * by - y * bx) + along * bz);
}

/** Takes E to the end of the step, and leaves its midpoint value for the force. */
export function advanceElectric(bench: Workbench, tile: PatchTile): void {
  const { fields, tally } = bench;
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const row = cell * FIELD.width;
    solveAmpere(bench, cell);
    let work = 0;
    for (let d = 0; d < 3; d++) {
      const change = fields[row + FIELD.halfChange + d];
      fields[row + FIELD.midE + d] = fields[row + FIELD.E + d] + change;
      fields[row + FIELD.E + d] += 2 * change;
      work += fields[row + FIELD.midE + d] * bench.arguments[ARGUMENT.backgroundCurrent + d];
    }
    tally.add(SUM.backgroundWork, work);
    if (isCleaning(bench)) cleanElectric(bench, cell);
  }
}

/** Half a step of Faraday's law from B to the midpoint, with the curl that the rows hold. */
export const startMagnetic: Stage = ({ fields, arguments: values }, tile) => {
  const half = values[ARGUMENT.dt] / 2;
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    for (let d = 0, at = cell * FIELD.width; d < 3; d++, at++) {
      fields[at + FIELD.midB] = fields[at + FIELD.B] - half * fields[at + FIELD.curlE];
    }
  }
};

/** The second half. Scheme II takes the curl of the new E; Scheme I keeps that of the midpoint. */
export function finishMagnetic(bench: Workbench, cell: number): void {
  const { fields, model } = bench;
  const row = cell * FIELD.width;
  const half = bench.arguments[ARGUMENT.dt] / 2;
  if (model.maxwell === "explicit") curl(bench, cell, FIELD.E, fields, row + FIELD.curlE);
  for (let at = row; at < row + 3; at++) {
    fields[at + FIELD.B] = fields[at + FIELD.midB] - half * fields[at + FIELD.curlE];
  }
}
