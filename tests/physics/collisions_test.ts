import assert from "node:assert/strict";
import * as fc from "fast-check";
import { exchange } from "../../src/scheme/collisions/exchange.ts";
import { Change } from "../../src/scheme/collisions/fluid.ts";
import { runTemporarily } from "../../validation/simulate.ts";
import { drive } from "../engine/drive.ts";
import { gas, still } from "./plasmas.ts";

const near = (value, expected, tolerance) =>
  assert(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

const gaussian = (v, mean, variance) =>
  Math.exp(-((v - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

/** Checks the marginal along x of a species at the end against a function of v. */
async function checkMarginal(data, species, exact) {
  const { end } = data.time;
  await using run = await runTemporarily(
    { ...data, output: { every: end, marginals: ["v_x"] } },
    [],
    { threads: 1, kernels: "wasm" },
  );
  const { data: velocities } = await run.store.read("velocity_grid_x", { species });
  const marginal = await run.frame("marginal_x", end, species);
  velocities.forEach((v, i) => near(marginal[i], exact(v), 1e-6));
}

for (const basis of ["uniform", "local", "symmetric"]) {
  const method = { basis, order: basis === "symmetric" ? 96 : 40 };
  const parts = [[0.6, 0.5, 0.8], [0.4, -0.5, 1]];
  const beams = gas(
    parts.map(([density, u, temperature]) => ({ density, velocity: [u], temperature })),
  );
  const [mean, variance] = [0.1, 1.12];

  Deno.test(`two Maxwellians relax exactly in the ${basis} basis, with a step of any length`, async () => {
    for (
      const [model, step] of [["dougherty", 0.02], ["dougherty", 0.6], ["bgk", 0.3], [
        "dougherty",
        1e6,
      ]]
    ) {
      const end = Math.max(0.6, step);
      const a = Math.exp(-end);
      const collisions = [{ species: "gas", model, frequency: 1 }];
      await checkMarginal(
        still([beams], end, { collisions, method, time: { end, step } }),
        0,
        (v) =>
          parts.reduce(
            (sum, [n, u, T]) =>
              sum + n * (model === "bgk"
                  ? a * gaussian(v, u, T) + (1 - a) * gaussian(v, mean, variance)
                  : gaussian(v, mean + a * (u - mean), variance + a * a * (T - variance))),
            0,
          ),
      );
    }
  });

  Deno.test(`a trace of gas relaxes exactly on a heavy bath in the ${basis} basis`, async () => {
    const bath = {
      ...gas([{ density: 1, velocity: [0.4], temperature: 1 }]),
      name: "bath",
      mass: 1e12,
    };
    const a = Math.exp(-0.5);
    // The bath takes no energy, so friction turns all of the slip into heat.
    const collisions = [{ species: ["gas", "bath"], frequency: 1 }];
    const added = (1 - a * a) * (variance + 0.3 ** 2);
    await checkMarginal(
      still([beams, bath], 0.5, { collisions, method, time: { end: 0.5, step: 0.25 } }),
      0,
      (v) =>
        parts.reduce(
          (sum, [n, u, T]) => sum + n * gaussian(v, 0.4 + a * (u - 0.4), a * a * T + added),
          0,
        ),
    );
  });

  Deno.test(`BGK between species ends in one Maxwellian in the ${basis} basis`, async () => {
    const other = { ...gas([{ density: 1, velocity: [0.5], temperature: 1.2 }]), name: "other" };
    const collisions = [{ species: ["gas", "other"], model: "bgk", frequency: 1e4 }];
    await checkMarginal(
      still([beams, other], 1, { collisions, method }),
      0,
      (v) => gaussian(v, 0.3, 1.2),
    );
  });
}

Deno.test("the exchange between two species solves their equations, for any masses and densities", async () => {
  const size = (decades) =>
    fc.integer({ min: -10 * decades, max: 10 * decades }).map((k) => 10 ** (k / 10));
  await fc.assert(
    fc.property(size(3), size(1), size(1), size(1), fc.constantFrom(1, 3), (m, n, T, slip, V) => {
      const changes = [[1, 0, 1], [n, slip, T / m]].map(([density, u, variance]) => {
        const change = new Change(V);
        Object.assign(change.fluid, { density, variance }).velocity[0] = u;
        return change;
      });
      const reverse = 1 / (m * n);
      const z = 1 / (1 + reverse);
      exchange(changes[0], changes[1], [1, m], z);
      const slopes = ([u, w, own, other]) => {
        const friction = m * (w - u) ** 2 / V;
        const heating = [other - own + friction, reverse * (m * (own - other) + friction)];
        return [w - u, reverse * (u - w), ...heating.map((rate) => 2 * rate / (1 + m))];
      };
      let state = [0, slip, 1, T];
      const moved = (by, h) => state.map((value, i) => value + h * by[i]);
      for (let step = 0; step < 2000; step++) {
        state = moved(slopes(moved(slopes(state), z / 4000)), z / 2000);
      }
      const found = [
        changes[0].velocity(0),
        changes[1].velocity(0),
        changes[0].variance,
        m * changes[1].variance,
      ];
      found.forEach((value, i) => near(value, state[i], 1e-6 * (Math.abs(state[i]) + slip)));
      near(
        changes[0].energyGain,
        (found[0] ** 2 + V * (found[2] - 1)) / 2,
        1e-12 * (1 + found[2] + slip ** 2),
      );
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("collisions among three species keep the momentum, however stiff", async () => {
  const species = [1, 1836, 4].map((mass, s) => ({
    ...gas([{
      density: `${s + 1} + 0.1*sin(2*pi*x)`,
      velocity: [0.1 * s, 0.02],
      temperature: 1 + s,
    }]),
    name: `${s}`,
    mass,
  }));
  const collisions = [[0, 1, "bgk", 1e9], [1, 2, "dougherty", 0.3], [0, 2, "dougherty", 50]]
    .map(([a, b, model, frequency]) => ({ species: [`${a}`, `${b}`], model, frequency }));
  const { rows, largest } = await drive(
    still(species, 0.2, { domain: { length: [1], cells: [4] }, collisions, method: { order: 16 } }),
  );
  for (const name of ["momentum_x", "momentum_y"]) {
    const [first, last] = [rows[0], rows.at(-1)].map((row) =>
      row.species[name].reduce((a, b) => a + b)
    );
    near(last / first, 1, 1e-13);
  }
  assert(largest("energy_error") < 1e-13 && largest("mass_error") < 1e-13);
});

Deno.test("a shock that is thinner than a cell does not ring, and meets Rankine and Hugoniot", async () => {
  // With gamma = 3, gas that hits a wall at the speed 1 is left at rest at the density 3/2 and pressure 4.
  for (const model of ["dougherty", "bgk"]) {
    await using run = await runTemporarily(
      still([gas([{ density: 1, velocity: [-1], temperature: 1 }])], 0.3, {
        domain: { length: [1], cells: [48], boundaries: [["reflect", "inflow"]] },
        collisions: [{ species: "gas", model, frequency: 1e6 }],
        output: { every: 0.3 },
      }),
      [],
      { threads: 1, kernels: "wasm" },
    );
    const [n, u, T] = await Promise.all(
      ["density", "velocity_x", "temperature"].map((name) => run.frame(name, 0.3, 0)),
    );
    assert(Math.max(...u) < 0.03 && Math.min(...u) > -1.03, `${u}`);
    near(n[16], 1.5, 0.015);
    near(n[16] * T[16], 4, 0.04);
  }
});
