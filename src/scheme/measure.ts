import { divergence, evenDifferences } from "./differences.ts";
import { FAULT, reportFault } from "./faults.ts";
import { checkFluid, fluidRow } from "./fluid.ts";
import { finishMagnetic } from "./maxwell.ts";
import { ARGUMENT, FIELD, FLUID, MAXIMUM, SPECIES_SUMS, SUM } from "./slots.ts";
import type { Stage, Workbench } from "./workbench.ts";

/** The charge density of a cell, the background's included. */
export function chargeAt(bench: Workbench, cell: number): number {
  let charge = bench.arguments[ARGUMENT.backgroundCharge];
  for (let s = 0; s < bench.species.length; s++) {
    charge += bench.species[s].charge * bench.fluid[fluidRow(bench, cell, s) + FLUID.density];
  }
  return charge;
}

/** While the density lags behind E by a time t, Gauss's law holds for E + t J. */
export const displace: Stage = (bench, tile) => {
  const { fields, fluid, species, model } = bench;
  const lag = bench.arguments[ARGUMENT.duration] / model.frequencyRatio;
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    for (let d = 0, at = cell * FIELD.width; d < model.cells.length; d++, at++) {
      let current = 0;
      for (let s = 0; s < species.length; s++) {
        current += species[s].charge * fluid[fluidRow(bench, cell, s) + FLUID.flux + d];
      }
      fields[at + FIELD.displaced] = fields[at + FIELD.E] + lag * current;
    }
  }
};

/** Ends the step of B, and adds the tile to the diagnostics and to the limits of the next step. */
export const measure: Stage = (bench, tile) => {
  const { fields, fluid, tally, model, species } = bench;
  const ratio = model.frequencyRatio;
  const isMagnetic = model.maxwell !== "none";
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const row = cell * FIELD.width;
    const electric = squaredLength(fields, row + FIELD.E);
    for (let d = 0; d < model.velocityDimensions; d++) {
      tally.add(SUM.electric + d, fields[row + FIELD.E + d] * fields[row + FIELD.E + d]);
    }
    let magnetic = 0;
    if (isMagnetic) {
      finishMagnetic(bench, cell);
      magnetic = squaredLength(fields, row + FIELD.B);
      const divB = divergence(bench, cell, FIELD.midB);
      tally.add(SUM.magnetic, magnetic);
      tally.add(SUM.curlE, squaredLength(fields, row + FIELD.curlE));
      tally.add(SUM.divB, divB * divB);
    }
    if (!(electric + magnetic < 1e100)) reportFault(bench, tile, cell, FAULT.field);
    const charge = chargeAt(bench, cell);
    const residual = divergence(bench, cell, FIELD.displaced) - charge / ratio;
    fields[row + FIELD.residual] = residual;
    tally.add(SUM.residual, residual * residual);
    tally.add(SUM.charge, charge * charge);

    let plasma = 0;
    let cyclotron = 0;
    for (let s = 0; s < species.length; s++) {
      const moments = fluidRow(bench, cell, s);
      for (let i = 0; i < SPECIES_SUMS; i++) {
        tally.add(SUM.species + s * SPECIES_SUMS + i, fluid[moments + i]);
      }
      checkFluid(bench, tile, cell, s);
      if (!(fluid[moments + FLUID.norm] + fluid[moments + FLUID.speedSquared] < 1e100)) {
        reportFault(bench, tile, cell, FAULT.distribution, s);
      }
      tally.raise(MAXIMUM.crossingRate, fluid[moments + FLUID.crossingRate]);
      const perMass = species[s].charge / species[s].mass;
      plasma += species[s].charge * perMass * fluid[moments + FLUID.density];
      cyclotron = Math.max(cyclotron, ratio * ratio * perMass * perMass * magnetic);
    }
    tally.raise(MAXIMUM.frequency, Math.sqrt(Math.max(plasma, cyclotron)));
    if (bench.arguments[ARGUMENT.roughness] === 1) addRoughness(bench, cell);
  }
};

function squaredLength(values: Float64Array, at: number): number {
  return values[at] * values[at] + values[at + 1] * values[at + 1] +
    values[at + 2] * values[at + 2];
}

const even = new Float64Array(2);

/** For a wave, the fourth difference is 4 sin^2(k dx / 2) times the second. */
function addRoughness(bench: Workbench, cell: number): void {
  let second = 0;
  let fourth = 0;
  for (const axis of bench.model.activeAxes) {
    for (let i = 0; i < 6; i++) {
      evenDifferences(bench, cell, i < 3 ? FIELD.E + i : FIELD.midB + i - 3, axis, even);
      second += even[0] * even[0];
      fourth += even[1] * even[1];
    }
  }
  bench.tally.add(SUM.secondDifference, second);
  bench.tally.add(SUM.fourthDifference, fourth);
}
