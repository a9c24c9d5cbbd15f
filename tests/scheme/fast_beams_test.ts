// A plasma that drifts as a whole is as stable as one at rest. So are beams whose waves are all too
// short to be unstable. On the grid, their shortest wave must not grow.
import assert from "node:assert/strict";
import { runTemporarily } from "../../validation/simulate.ts";
import { drive } from "../engine/drive.ts";

/** Each beam has a faint ripple of two cells along x. */
function beams(domain, velocities, temperature, model, end) {
  const ripple = `1e-9*sin(pi*x*${domain.cells[0] / domain.length[0]})`;
  return {
    domain: { ...domain, velocity_dimensions: velocities[0].length },
    species: [{
      name: "electrons",
      charge: -1,
      mass: 1,
      basis: "symmetric",
      maxwellian: velocities.map(([along, ...across]) => ({
        density: 1 / velocities.length,
        velocity: [`${along} + ${ripple}`, ...across],
        temperature,
      })),
    }],
    fields: { model, cancel_mean_current: true },
    time: { end },
  };
}

const PLASMAS = {
  "one beam": beams({ length: [24], cells: [16] }, [[-4.4]], 1, "ampere", 80),
  "one beam, on an odd grid": beams({ length: [190], cells: [61] }, [[12]], 1, "ampere", 80),
  "two beams": {
    ...beams({ length: [12], cells: [8] }, [[5], [-5]], 1, "ampere", 80),
    time: { end: 80, cfl: 0.9 },
  },
  "a beam under Maxwell": beams({ length: [1], cells: [12] }, [[0.3, 0]], 0.003, "maxwell", 80),
  "an oblique beam in a plane": {
    ...beams({ length: [2, 2], cells: [8, 4] }, [[0.3, 0.1]], 0.003, "maxwell", 80),
    method: { order: 24 },
  },
};

for (const [name, data] of Object.entries(PLASMAS)) {
  Deno.test(`the shortest wave does not grow on ${name}`, async () => {
    const [damped, undamped] = [
      await drive(data),
      await drive(data, undefined, ["method.field_damping=0"]),
    ];
    const seeded = 1e-18 * data.domain.length.reduce((volume, side) => volume * side);
    assert.ok(
      damped.largest("electric_x") < 10 * seeded,
      `${damped.largest("electric_x") / seeded}`,
    );
    assert.ok(
      undamped.largest("electric_x") > 1000 * seeded,
      `${undamped.largest("electric_x") / seeded}`,
    );
    assert.ok(damped.largest("energy_error") < 1e-12);
  });
}

Deno.test("a plasma without a beam has no field damping", async () => {
  const { case: c } = await drive(beams({ length: [24], cells: [16] }, [[0.3]], 1, "ampere", 0.1));
  assert.equal(c.method.field_damping, undefined);
});

Deno.test("the half between mirrors is damped as the whole is", async () => {
  const run = (domain, fields) =>
    runTemporarily({
      domain,
      species: [{
        name: "electrons",
        charge: -1,
        mass: 1,
        maxwellian: [{ density: "1 + 0.1*cos(x) + 0.01*cos(5*x)", temperature: 0.1 }],
      }],
      fields: { model: "ampere", ...fields },
      method: { field_damping: 3 },
      time: { end: 2, step: 0.02 },
    }, []);
  await using whole = await run({ length: [2 * Math.PI], cells: [16] }, {});
  await using half = await run({ length: [Math.PI], cells: [8], boundaries: ["reflect"] }, {
    boundaries: ["symmetry"],
  });
  const expected = await whole.frame("E_x", 2);
  (await half.frame("E_x", 2)).forEach((value, i) =>
    assert.ok(Math.abs(value - expected[i]) < 1e-12)
  );
});
