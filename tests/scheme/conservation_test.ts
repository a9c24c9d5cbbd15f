import assert from "node:assert/strict";
import { TWIN } from "../../src/kernels/backend.ts";
import { drive, METHODS, stirred } from "../engine/drive.ts";

for (const [label, method] of Object.entries(METHODS)) {
  Deno.test(`mass, energy and div B are kept in 2D3V: ${label}`, async () => {
    const { rows, largest } = await drive(stirred([8, 6], method, 1));
    assert(largest("mass_error") <= 1e-14);
    assert(largest("energy_error") <= 1e-14);
    assert(largest("div_b_error") <= 1e-15);
    assert(
      rows[0].scalars.gauss_error <= 1e-13 * rows[0].scalars.charge_rms,
      "E starts from Gauss's law",
    );
    assert(
      Math.abs(rows.at(-1).scalars.electric_z - rows[0].scalars.electric_z) > 1e-3,
      "energy did move",
    );
  });

  Deno.test(`whole steps on the twins match the kernels: ${label}`, async () => {
    const data = stirred([6, 4], method, 0.1);
    const [fast, plain] = [await drive(data), await drive(data, TWIN)].map(({ rows }) =>
      rows.at(-1)
    );
    for (const column of ["electric_x", "electric_z", "magnetic", "charge_rms"]) {
      assert(Math.abs(fast.scalars[column] / plain.scalars[column] - 1) < 1e-12, column);
    }
  });
}

Deno.test("the cleaning's heat stays in the plain total", async () => {
  const data = {
    ...stirred([12], { maxwell: "implicit" }, 4),
    fields: { B: [0.2, 0, "0.3*sin(x)"] },
  };
  const { rows } = await drive(data);
  const [first, last] = [rows[0].scalars, rows.at(-1).scalars];
  assert(Math.abs(last.cleaning_heat) > 1e-8 * first.total);
  assert(Math.abs(last.total / first.total - 1) < 1e-14);
});

// Far smaller waves change a density by about its last bit; docs/validation.md gives that limit.
for (const amplitude of [1e-3, 1e-5, 1e-7]) {
  Deno.test(`rounding does not drain mass over many steps at amplitude ${amplitude}`, async () => {
    const species = (name, charge, mass, share) => ({
      name,
      charge,
      mass,
      maxwellian: [{ density: `1 + ${share * amplitude}*cos(x/2)`, temperature: 1 / mass ** 0.3 }],
    });
    const { rows, largest } = await drive({
      domain: { length: ["4*pi"], cells: [16] },
      species: [species("electrons", -1, 1, 0.8), species("protons", 1, 1836, 1)],
      method: { order: 8 },
      time: { end: 400, step: 0.1 },
    });
    assert.equal(rows.length, 4001);
    assert(largest("mass_error") <= 1e-14, `${largest("mass_error")}`);
  });
}

Deno.test("a cancelled current does not ring, and one that is left does", async () => {
  const beam = (cancel_mean_current) => ({
    domain: { length: [1], cells: [1] },
    species: [{
      name: "beam",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: 1, velocity: [0.3], temperature: 1 }],
    }],
    fields: { cancel_mean_current },
    time: { end: Math.PI / 2, step: 0.01 },
  });
  assert((await drive(beam(true))).largest("electric_x") < 1e-30);
  assert(Math.abs((await drive(beam(false))).largest("electric_x") - 0.045) < 1e-8);
});
