import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { drive } from "../engine/drive.ts";
import { gas, still } from "./plasmas.ts";

const near = (value, expected, tolerance) =>
  assert(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

const WARM = [{ density: 1, temperature: 0.01 }];
const electrons = (more) => ({ ...gas(WARM), name: "electrons", charge: -1, ...more });

Deno.test("an acceleration gives any species its speed, and the history its work", async () => {
  for (const [basis, charge] of [["auto", 0], ["symmetric", 3], ["local", -1]]) {
    const species = gas(WARM, { basis, charge, mass: 2, acceleration: ["0.1*t", -0.05] });
    const { rows, largest } = await drive(still([species], 4));
    const { scalars, species: { momentum_x, momentum_y } } = rows.at(-1);
    near(momentum_x[0], 2 * 0.8, 1e-12);
    near(momentum_y[0], 2 * -0.2, 1e-12);
    near(scalars.applied_work, 0.8 ** 2 + 0.2 ** 2, 1e-12);
    assert(largest("energy_error") < 1e-13);
  }
});

Deno.test("no step passes over a short pulse, or over the cycles of a fast drive", async () => {
  const pulse = "0.1*exp(-((t - 7.3)/0.1)^2)/(0.1*sqrt(pi))";
  for (const [formula, speed] of [[pulse, 0.1], ["0.3*cos(10*t)", 0.03 * Math.sin(80)]]) {
    const { rows } = await drive(still([gas(WARM, { order: 4, acceleration: [formula] })], 8));
    near(rows.at(-1).species.momentum_x[0] / speed, 1, 2e-3);
  }
});

Deno.test("an applied current makes the field of Ampere's law, which the cleaning leaves alone", async () => {
  const { rows, largest } = await drive({
    domain: { length: ["2*pi"], cells: [16] },
    species: [electrons({ maxwellian: [{ density: 1, temperature: 1e-6 }] })],
    fields: { model: "ampere", frequency_ratio: 2 },
    applied: { current: ["1e-5*sin(x)", 0, 0] },
    time: { end: 2, step: 0.02 },
  });
  // A cold plasma shields it: ratio E = -J sin(t).
  near(rows.at(-1).scalars.electric_x / (Math.PI / 2 * (1e-5 * Math.sin(2)) ** 2), 1, 1e-3);
  assert(largest("gauss_error") < 1e-9 && largest("energy_error") < 1e-14);
});

Deno.test("a source brings its particles, momentum and energy, also to a species that starts empty", async () => {
  const source = [{ rate: "0.2*t*(1 + cos(2*pi*x))", velocity: [0.05], temperature: 0.012 }];
  for (
    const [basis, maxwellian] of [["auto", []], ["auto", WARM], ["local", WARM], [
      "symmetric",
      WARM,
    ]]
  ) {
    const species = electrons({ basis, maxwellian, source });
    const ions = { ...species, name: "ions", charge: 1 };
    const { rows, largest, warnings } = await drive({
      domain: { length: [1], cells: [8] },
      species: [species, ions],
      fields: { model: "ampere" },
      time: { end: 2 },
    });
    const [first, last] = [rows[0], rows.at(-1)];
    near(last.species.mass[0] - first.species.mass[0], 0.4, 1e-13);
    near(last.species.source_particles[0], 0.4, 1e-13);
    near(last.species.momentum_x[0], 0.4 * 0.05, 1e-13);
    near(last.scalars.source_energy, 0.4 * (0.05 ** 2 + 0.012), 1e-14);
    assert(largest("mass_error") < 1e-13 && largest("energy_error") < 1e-13, basis);
    assert(rows.every((row) => Object.values(row.species).flat().every(Number.isFinite)));
    assert.deepEqual(warnings, []);
  }
});

Deno.test("a formula that turns bad is foretold, and stops the run by its name", async () => {
  const cases = {
    'applied.E.0 = "sqrt(1 - t)" is NaN': { applied: { E: ["sqrt(1 - t)", 0, 0] } },
    'species.electrons.source.0.rate = "1 - t" is -': {
      species: [electrons({ source: [{ rate: "1 - t", temperature: 0.01 }] })],
    },
  };
  for (const [sentence, more] of Object.entries(cases)) {
    const data = still([electrons()], 2, { ...more, time: { end: 2, step: 0.05 } });
    assert(prepare(buildCase(data)).warnings.some((warning) => warning.includes(sentence)));
    await assert.rejects(drive(data), ({ name, message }) => {
      assert(
        name === "RunError" && message.includes(sentence) && /t = 1\.0/.test(message),
        message,
      );
      return true;
    });
  }
});
