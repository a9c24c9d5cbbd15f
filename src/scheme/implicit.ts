// Scheme I. Given a guess of the midpoint E, Faraday's law gives the midpoint B and Ampere's law a
// new guess. The error of that map has its spectrum in [1, 1 + (k dt / 2)^2], so Chebyshev's
// iteration converges at a known rate, for any c dt / dx and without a global sum.
import { RunError } from "../errors.ts";
import { type Crew, vector } from "./crew.ts";
import { curl } from "./differences.ts";
import { fluidRow } from "./fluid.ts";
import { solveAmpere, startMagnetic } from "./maxwell.ts";
import { ARGUMENT, FIELD, FLUID, MAXIMUM } from "./slots.ts";
import type { Tally } from "./tally.ts";
import type { Stage } from "./workbench.ts";

const MOST_RESTARTS = 6;

export const guessMidpoint: Stage = ({ fields }, tile) => {
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    for (let d = 0, at = cell * FIELD.width; d < 3; d++, at++) {
      fields[at + FIELD.midE] = fields[at + FIELD.E];
    }
  }
};

export const faradayAtMidpoint: Stage = (bench, tile) => {
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    curl(bench, cell, FIELD.midE, bench.fields, cell * FIELD.width + FIELD.curlE);
  }
  startMagnetic(bench, tile);
};

export const improveMidpoint: Stage = (bench, tile) => {
  const { fields, arguments: values } = bench;
  const memory = values[ARGUMENT.memory];
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    solveAmpere(bench, cell);
    for (let d = 0, at = cell * FIELD.width; d < 3; d++, at++) {
      const error = fields[at + FIELD.E] - fields[at + FIELD.midE] + fields[at + FIELD.halfChange];
      fields[at + FIELD.direction] = values[ARGUMENT.stride] * error +
        (memory === 0 ? 0 : memory * fields[at + FIELD.direction]);
      fields[at + FIELD.midE] += fields[at + FIELD.direction];
    }
  }
};

/** Finds the size of the last correction, and that of the terms whose rounding limits it. */
export const judgeMidpoint: Stage = (bench, tile) => {
  const { fields, fluid, tally, model } = bench;
  const perCurrent = bench.arguments[ARGUMENT.dt] / model.frequencyRatio;
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    for (let d = 0, at = cell * FIELD.width; d < 3; d++, at++) {
      let scale = Math.abs(fields[at + FIELD.E]) + Math.abs(fields[at + FIELD.midE]) +
        Math.abs(fields[at + FIELD.B]);
      for (const { charge, index } of bench.species) {
        scale += perCurrent *
          Math.abs(charge * fluid[fluidRow(bench, cell, index) + FLUID.flux + d]);
      }
      tally.raise(MAXIMUM.iterationError, Math.abs(fields[at + FIELD.direction]));
      tally.raise(MAXIMUM.iterationScale, scale);
    }
  }
};

/** Leaves the midpoint B in every row, halos included. `check` sees each reduction first. */
export async function solveMidpoint(crew: Crew, check: (tally: Tally) => void): Promise<void> {
  const values = crew.arguments;
  const stiffness = (crew.model.largestWavenumber * values[ARGUMENT.dt] / 2) ** 2;
  // The margins leave room for the plasma's response, which is small and not symmetric.
  const [lowest, highest] = [0.95, 1.05 * (1 + stiffness)];
  const [middle, radius] = [(highest + lowest) / 2, (highest - lowest) / 2];
  const iterations = Math.ceil(Math.acosh(1e16) / Math.acosh(middle / radius));
  const updateMagnetic = async (): Promise<void> => {
    await crew.exchange(vector(FIELD.midE));
    await crew.run("faradayAtMidpoint");
    await crew.exchange(vector(FIELD.midB));
  };
  await crew.run("guessMidpoint");
  for (let restart = 0; restart <= MOST_RESTARTS; restart++) {
    let ratio = radius / middle;
    values[ARGUMENT.memory] = 0;
    values[ARGUMENT.stride] = 1 / middle;
    for (let iteration = 0; iteration < iterations; iteration++) {
      await updateMagnetic();
      await crew.run("improveMidpoint");
      const next = 1 / (2 * middle / radius - ratio);
      values[ARGUMENT.memory] = next * ratio;
      values[ARGUMENT.stride] = 2 * next / radius;
      ratio = next;
    }
    await crew.run("judgeMidpoint");
    const tally = await crew.reduce();
    check(tally);
    const floor = 4e-15 * Math.sqrt(1 + stiffness) * tally.maximum(MAXIMUM.iterationScale);
    if (tally.maximum(MAXIMUM.iterationError) <= floor) return await updateMagnetic();
  }
  throw new RunError(
    `the implicit field solve does not converge with a step of ${values[ARGUMENT.dt]}; ` +
      "try a smaller time.step or time.cfl",
  );
}
