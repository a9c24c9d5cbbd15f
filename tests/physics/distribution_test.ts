import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { runTemporarily } from "../../validation/simulate.ts";
import { gas, still } from "./plasmas.ts";

const near = (value, expected, tolerance) =>
  assert(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

const run = (data) => runTemporarily(data, [], { threads: 1, kernels: "wasm" });

Deno.test("the formula of a Maxwellian gives that Maxwellian in each cell, in every basis", async () => {
  const [u, T] = ["0.2*sin(x)", "(1 + 0.1*cos(x))"];
  const formula = `(2 + cos(x))*exp(-((v_x - ${u})^2 + v_y^2)/(2*${T}))/(2*pi*${T})`;
  const other = { density: 0.5, velocity: [0, 0.3], temperature: 1 };
  for (const basis of ["uniform", "local", "symmetric"]) {
    const marginals = [];
    for (
      const species of [
        gas([other], { distribution: { formula, velocity_range: [[-12, 12], [-12, 12]] } }),
        gas([other, { density: "2 + cos(x)", velocity: [u, 0], temperature: T }]),
      ]
    ) {
      await using outcome = await run(still([species], 1e-3, {
        domain: { length: ["2*pi"], cells: [3], origin: [-1] },
        method: { basis, order: basis === "symmetric" ? 48 : 16 },
        output: { every: 1, marginals: ["v_x"], velocity_range: [[-5, 5]], velocity_points: 16 },
      }));
      marginals.push(await outcome.frame("marginal_x", 0, 0));
      near((await outcome.store.read("x")).data[0], -1 + Math.PI / 3, 1e-15);
    }
    marginals[0].forEach((value, i) => near(value, marginals[1][i], 2e-4));
  }
});

const SHAPES = {
  kappa: ["(1 + v_x^2/5)^-4", [[-100, 100]], 1, 1e-3],
  "flat top": [
    "1/(1 + (v_x/2)^10)",
    [[-20, 20]],
    4 * Math.sin(Math.PI / 10) / Math.sin(3 * Math.PI / 10),
    1e-3,
  ],
  waterbag: ["abs(v_x - 1) < 0.5", [[-2, 2]], 1 / 12, 0.08],
  ring: ["exp(-(hypot(v_x, v_y) - 2)^2/0.32)", [[-6, 6], [-6, 6]], 2.24, 1e-3],
  "loss cone": [
    "(v_x^2 + v_y^2)*exp(-v_x^2 - v_y^2 - v_z^2)",
    [[-9, 9], [-9, 9], [-9, 9]],
    5 / 6,
    1e-3,
  ],
};

for (const [label, [formula, velocity_range, temperature, error]] of Object.entries(SHAPES)) {
  Deno.test(`the defaults hold a ${label} distribution, and say how well`, async () => {
    const data = still([gas([], { distribution: { formula, velocity_range, density: 3 } })], 1, {
      output: { every: 1 },
    });
    const { lengths: [{ representation }], warnings } = prepare(buildCase(data));
    assert(representation.error < error, `${representation.error}`);
    assert.equal(warnings.length, Number(representation.error > 0.02));
    await using outcome = await run(data);
    near((await outcome.frame("density", 1, 0))[0], 3, 1e-13);
    near((await outcome.frame("temperature", 1, 0))[0] / temperature, 1, 2e-3);
  });
}

Deno.test("a basis that cannot hold a formula is warned of, and the advice mends it", () => {
  const distribution = { formula: SHAPES.kappa[0], velocity_range: [[-30, 30]] };
  for (const method of [{ basis: "uniform" }, { order: 16 }]) {
    const data = still([gas([], { distribution })], 1, { method });
    const { warnings: [warning], lengths } = prepare(buildCase(data));
    const [, key, value] = /set (\S+) = ([^,]+)/.exec(warning);
    const mended = prepare(buildCase(data, { set: [`${key}=${value}`] }));
    assert(mended.lengths[0].representation.error < lengths[0].representation.error / 3);
  }
});
