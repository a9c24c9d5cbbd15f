import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildCase } from "larmor";
import { prepare } from "../../src/setup/prepare.ts";
import { near, run, scratch } from "./runs.ts";

const folder = scratch();
const beam = (density, velocity, temperature, output = {}) => ({
  domain: { length: [1], cells: [1] },
  species: [{
    name: "e",
    charge: -1,
    mass: 1,
    maxwellian: [{ density: 1 - density, temperature: 1 }, {
      density,
      temperature,
      velocity: [velocity],
    }],
  }],
  fields: { model: "ampere", cancel_mean_current: true },
  time: { end: 0.1 },
  output: { every: 0.1, marginals: ["v_x"], ...output },
});

async function covered(data, name, options = {}) {
  const store = await run(data, `${folder}/${name}`, { overwrite: !options.resume, ...options });
  const { data: velocities } = await store.read("velocity_grid_x", { species: 0 });
  const { data: marginal } = await store.read("marginal_x", { time: -1, species: 0 });
  const integral = marginal.reduce((sum, value) => sum + value) * (velocities[1] - velocities[0]);
  return { velocities, integral, warnings: store.attributes.warnings };
}

Deno.test("a marginal's axis covers any beam", async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const beams = fc.asyncProperty(
    between(0.003, 0.5),
    between(-12, 12),
    between(0.5, 9),
    async (...given) => {
      const { integral, warnings } = await covered(beam(...given), "any");
      near(integral, 1, 1e-4);
      assert.deepEqual(warnings, []);
    },
  );
  await fc.assert(beams, { seed: 1, numRuns: 4, endOnFailure: true, examples: [[0.01, 8, 1]] });
});

Deno.test("it covers a species that a field will swing", async () => {
  const data = { ...beam(0.5, 0, 1), fields: { model: "ampere", E: [8, 0, 0] } };
  near((await covered({ ...data, time: { end: 1.5 } }, "swung")).integral, 1, 1e-3);
});

Deno.test("a marginal that misses particles gives a warning, whose mend helps", async () => {
  for (const output of [{ velocity_range: [-7, 7] }, { velocity_points: 12 }]) {
    const data = beam(0.01, 8, 1, output);
    const { warnings: [warning] } = await covered(data, "missed");
    const [, key, value] = /marginal_x is .* off .*; set (\S+) = (.*)$/.exec(warning);
    assert.ok(key.startsWith(`output.${Object.keys(output)}`), key);
    const mended = await covered(beam(0.01, 8, 1), "mended", { set: [`${key}=${value}`] });
    assert.deepEqual(mended.warnings, []);
  }
});

Deno.test("a given range is used, kept by a resume, and checked", async () => {
  const given = beam(0.01, 8, 1, { velocity_range: { e: [-16, 16] }, velocity_points: 64 });
  assert.equal((await covered(given, "given")).velocities[0], -15.75);
  const open = { ...beam(0.01, 8, 1, { velocity_points: 64 }), time: { end: 0.2 } };
  const resumed = await covered(open, "given", { resume: true });
  assert.equal(resumed.velocities[0], -15.75);
  near(resumed.integral, 1, 1e-4);

  const refusals = [
    [{ velocity_range: [3, -3] }, /from a lower velocity/],
    [{ velocity_range: { ions: [0, 1] } }, /"ions", which is no species/],
    [{ velocity_range: [[0, 1], [0, 1]] }, /has 2 ranges/],
    [{ velocity_range: [0, 1], marginals: [] }, /needs a marginal/],
  ];
  for (const [output, message] of refusals) {
    assert.throws(() => buildCase(beam(0.01, 8, 1, output)), message);
  }
});

Deno.test("a grid is judged for its size before its every cell is checked", () => {
  const data = beam(0.5, 0, 1);
  data.domain = { length: [65536], cells: [65536] };
  data.species[0].maxwellian[0].temperature = "if(abs(x - 30002.5) < 0.1, -1, 1)";
  assert.throws(() => prepare(buildCase(data)), /temperature/);
  assert.throws(() => prepare(buildCase(data), () => assert.fail("too large")), /too large/);
});
