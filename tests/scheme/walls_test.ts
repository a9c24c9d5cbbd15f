import assert from "node:assert/strict";
import { drive, stirred } from "../engine/drive.ts";

/** The stirred plasma of the other tests, between walls. */
function walled(cells, boundaries, fields, method, end = 0.5) {
  const c = stirred(cells, method, end);
  return {
    ...c,
    domain: { ...c.domain, boundaries },
    fields: fields.model === "poisson" ? fields : { ...c.fields, ...fields },
  };
}

const last = ({ rows }) => ({ ...rows.at(-1).scalars, ...rows.at(-1).species });

Deno.test("a closed box keeps its mass and energy, with any method", async () => {
  const boundaries = [["conductor", "symmetry"], "conductor"];
  const runs = [
    [{ boundaries }, {}],
    [{ boundaries }, { field_damping: 2 }],
    [{ boundaries }, { field_damping: 2, space_order: 4, gauss_cleaning: false }],
    [{ boundaries }, { maxwell: "implicit", space_order: 6, basis: "local" }],
    [{ boundaries }, { convection: "hll", basis: "uniform" }],
    [{ boundaries }, { convection: "hll", integrator: "euler", basis: "local" }],
    [{ boundaries, model: "poisson" }, {}],
  ];
  for (const [fields, method] of runs) {
    const { largest } = await drive(walled([9, 8], ["reflect", "reflect"], fields, method));
    assert.ok(largest("mass_error") < 1e-14, JSON.stringify(method));
    assert.ok(largest("energy_error") < 1e-13, JSON.stringify(method));
  }
});

Deno.test("the budget explains all that crosses the sides under Maxwell, corners included", async () => {
  const boundaries = [["inflow", "absorb"], ["copy", "reflect"], ["absorb", "inflow"]];
  const runs = [[[16], {}], [[9, 8], { maxwell: "implicit", space_order: 6 }], [[8, 8, 8], {}], [[
    9,
    8,
  ], { field_damping: 2 }]];
  for (const [cells, method] of runs) {
    const run = await drive(walled(cells, boundaries.slice(0, cells.length), {}, method, 0.3));
    assert.ok(run.largest("mass_error") < 1e-14);
    assert.ok(run.largest("energy_error") < 1e-13);
    const [first, end] = [run.rows[0].species, last(run)];
    assert.ok(end.particles_out_x_upper[0] > 1e-3 * first.mass[0]);
    assert.ok(Math.abs(end.field_energy_out_x_lower) > 1e-6);
    assert.equal(end.field_energy_out_x_upper, 0);
    assert.equal(
      end.charge_out_x_upper,
      2 * end.particles_out_x_upper[1] - end.particles_out_x_upper[0],
    );
  }
});

Deno.test("a magnetised plasma drifts unchanged through open sides and their corners", async () => {
  const species = (name, charge, mass) => ({
    name,
    charge,
    mass,
    maxwellian: [{ density: 1, velocity: [0.05, -0.02, 0], temperature: 0.01 }],
  });
  for (const [kind, maxwell] of [["inflow", "explicit"], ["copy", "implicit"]]) {
    const { rows } = await drive({
      domain: { length: [3, 4], cells: [8, 9], boundaries: [kind, kind] },
      species: [species("electrons", -1, 1), species("ions", 1, 4)],
      fields: { B: [0, 0, 0.5], E: [0.01, 0.025, 0] },
      method: { maxwell, order: 8 },
      time: { end: 3 },
    });
    const [first, end] = [rows[0], rows.at(-1)];
    for (const name of ["electric_x", "electric_y", "magnetic"]) {
      assert.ok(Math.abs(end.scalars[name] / first.scalars[name] - 1) < 1e-11, `${kind} ${name}`);
    }
    assert.ok(end.scalars.charge_rms < 1e-13);
    const close = (value, exact) => assert.ok(Math.abs(value / exact - 1) < 1e-10, `${value}`);
    close(end.species.particles_out_x_upper[0], 0.05 * 4 * 3);
    close(end.species.particles_out_y_upper[1], -0.02 * 3 * 3);
    close(end.scalars.field_energy_out_x_lower, -0.025 * 0.5 * 4 * 3);
  }
});

Deno.test("light leaves by open sides in any direction, and stays gone", async () => {
  for (const method of [{}, { space_order: 6 }, { maxwell: "implicit" }]) {
    const bump = "exp(-(x - 5)^2 - (y - 4)^2)";
    const run = await drive({
      domain: { length: [10, 8], cells: [40, 32], velocity_dimensions: 3 },
      fields: {
        boundaries: ["open", "open"],
        E: [0, 0, `(x - 5)*${bump}`],
        B: [0, 0, `(y - 4)*${bump}`],
      },
      method,
      time: { end: 30, cfl: 1 },
    });
    assert.ok(last(run).total < 1e-3 * run.rows[0].scalars.total, `${last(run).total}`);
    assert.ok(run.largest("energy_error") < 1e-13);
  }
});

Deno.test("an electrode charges a capacitor, and its work is in the budget", async () => {
  const fields = { model: "poisson", frequency_ratio: 0.5, potential: [[1, "1 - 3*t"]] };
  const vacuum = last(
    await drive({
      domain: { length: [2], cells: [8], boundaries: ["reflect"] },
      fields,
      time: { end: 1, step: 0.1 },
    }),
  );
  const energy = 0.5 ** 2 * 3 ** 2 / (2 * 2);
  assert.ok(Math.abs(vacuum.electric_x - energy) < 1e-13);
  assert.ok(
    Math.abs(vacuum.field_energy_out_x_lower + vacuum.field_energy_out_x_upper + energy) < 1e-13,
  );
  const potential = [[0, "0.3*sin(2*t)"], [0, 0.1]];
  const run = await drive(
    walled([24, 24], ["reflect", "reflect"], { model: "poisson", potential }, {}, 1),
  );
  assert.ok(run.largest("energy_error") < 1e-13);
  assert.ok(
    Math.abs(last(run).cleaning_heat) < 0.02 * Math.abs(last(run).field_energy_out_x_upper),
  );
});

Deno.test("a half box is warned of its grid as the whole is, when a sheet lies on its mirror", async () => {
  const gridWarnings = async (cells, length, fields) => {
    const domain = { length: [length], cells: [cells], velocity_dimensions: 3 };
    const { warnings } = await drive({ domain, fields, time: { end: 0.01, step: 0.01 } });
    return warnings.flatMap((text) => text.match(/[\d.]+ cells per wavelength/) ?? []);
  };
  // Each is odd about both mirrors, where it may be, or even.
  const sheets = (width) => [
    { B: [0, `tanh(sin(x)/${width})`, 0] },
    { E: [`tanh(sin(x)/${width})`, 0, 0] },
    { E: [0, 0, `sech(sin(x)/${width / 4 + 0.02})`] },
  ];
  for (const [width, count] of [[0.03, 1], [2, 0]]) {
    for (const fields of sheets(width)) {
      const whole = await gridWarnings(48, "2*pi", fields);
      assert.equal(whole.length, count, JSON.stringify(fields));
      assert.deepEqual(
        await gridWarnings(24, "pi", { ...fields, boundaries: ["symmetry"] }),
        whole,
      );
    }
  }
});
