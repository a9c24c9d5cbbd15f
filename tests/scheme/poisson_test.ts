import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { drive, stirred } from "../engine/drive.ts";

const electrostatic = (cells, method, end) => ({
  ...stirred(cells, method, end),
  fields: { model: "poisson", frequency_ratio: 0.7 },
});

const beam = (velocity, fields) => ({
  domain: { length: ["2*pi"], cells: [32] },
  species: [{
    name: "electrons",
    charge: -1,
    mass: 1,
    maxwellian: [{ density: "1 + 0.001*cos(x)", velocity: [velocity], temperature: 1e-4 }],
  }],
  fields,
  method: { order: 12, basis: "uniform" },
  time: { end: 12 },
});

Deno.test("poisson keeps the plain total energy, and Gauss's law, in 1D to 3D", async () => {
  for (const cells of [[24], [16, 14], [12, 10, 11]]) {
    const { rows, largest } = await drive(electrostatic(cells, {}, 0.6));
    const [first, last] = [rows[0].scalars, rows.at(-1).scalars];
    assert.ok(rows.length > 3);
    assert.ok(rows.every(({ scalars }) => Math.abs(scalars.total / first.total - 1) < 2e-15));
    assert.ok(last.gauss_error < 1e-4 * last.charge_rms);
    assert.ok(largest("gauss_error") < 0.01 * last.charge_rms);
    assert.ok(Math.abs(last.cleaning_heat) < 0.01 * last.electric_x);
  }
});

Deno.test("under poisson a cold plasma rings at its frequency, with next to no heat", async () => {
  const { rows, largest } = await drive(beam(0, { model: "poisson" }));
  const peak = largest("electric_x");
  for (const { scalars: { time, dt, electric_x, cleaning_heat } } of rows.slice(1)) {
    const frequency = 2 / dt * Math.atan(Math.sqrt(1 + 3e-4) * dt / 2);
    assert.ok(Math.abs(electric_x / peak - Math.cos(frequency * time) ** 2) < 3e-3);
    assert.ok(Math.abs(cleaning_heat) < 2e-4 * peak);
  }
});

Deno.test("under poisson a net current neither rings nor is driven", async () => {
  for (const cancel_mean_current of [false, true]) {
    const { rows } = await drive(beam(0.1, { model: "poisson", cancel_mean_current }));
    for (const { scalars, species } of rows) {
      assert.ok(Math.abs(species.momentum_x[0] / (0.2 * Math.PI) - 1) < 1e-7);
      assert.ok(scalars.energy_error < 1e-14);
    }
  }
});

Deno.test("poisson refuses what it cannot honour", () => {
  const refusals = [
    [{ fields: { model: "poisson", E: [1, 0, 0] } }, /fields\.E .*follows from the charge/],
    [{ fields: { model: "poisson", B: [0, 0, 1] } }, /"poisson" model has no magnetic field/],
    [{ method: { convection: "hll", integrator: "euler" } }, /method\.integrator .*"rk3"/],
    [{ method: { gauss_cleaning: true } }, /method\.gauss_cleaning .*remove/],
  ];
  for (const [change, message] of refusals) {
    assert.throws(() => buildCase({ ...electrostatic([8], {}), ...change }), message);
  }
});

Deno.test("a source of charge pays for its field, and heats nothing", async () => {
  const fed = (domain, fields) => ({
    domain: { length: ["2*pi"], cells: [32], ...domain },
    species: [{
      name: "dust",
      charge: 1,
      mass: 1e12,
      maxwellian: [{ density: 1, temperature: 1 }],
      source: [{ rate: "0.1*t*(1 + cos(x))", temperature: 1 }],
    }],
    fields: { model: "poisson", frequency_ratio: 0.5, ...fields },
    method: { order: 8, basis: "uniform" },
    time: { end: 1, step: 0.1 },
  });
  const periodic = await drive(fed());
  const driven = await drive(fed({ boundaries: ["reflect"] }, { potential: [[0, "t"]] }));
  for (const { scalars } of periodic.rows) {
    // The midpoint rule turns t^4 into t^4 - t^2 dt^2 / 2.
    const { time, dt, source_field_energy } = scalars;
    const expected = 0.05 ** 2 * Math.PI / 2 * (time ** 4 - (time * dt) ** 2 / 2);
    assert.ok(Math.abs(source_field_energy - expected) <= 1e-4 * expected);
  }
  for (const { rows, largest } of [periodic, driven]) {
    const { cleaning_heat, source_field_energy } = rows.at(-1).scalars;
    assert.ok(
      Math.abs(cleaning_heat) < 0.01 * source_field_energy,
      `${cleaning_heat} ${source_field_energy}`,
    );
    assert.ok(largest("energy_error") < 1e-14);
  }
});
