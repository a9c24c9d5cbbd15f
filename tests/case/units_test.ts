import assert from "node:assert/strict";
import { compileProfile } from "../../src/case/formula.ts";
import { buildCase } from "../../src/case/load.ts";
import { unitScales } from "../../src/case/units.ts";

const plasma = {
  units: { density: "n0" },
  constants: { Te: "10*eV", n0: 1e19, B0: "0.1*tesla" },
  domain: { length: ["0.05*metre"], cells: [8] },
  species: [{
    name: "protons",
    charge: 1,
    mass: "proton_mass",
    maxwellian: [{ density: "1 + x/metre", temperature: "Te" }],
  }],
  fields: { B: [0, 0, "B0"], E: ["100*volt/metre", 0, 0], frequency_ratio: 0.3 },
  time: { end: "1e-9*second" },
};

const near = (value, expected) =>
  assert.ok(Math.abs(value / expected - 1) < 2e-4, `${value} is not ${expected}`);

Deno.test("units give the plasma formulary's frequencies, lengths and drift", () => {
  const c = buildCase(plasma);
  const { time, length, velocity } = unitScales(1e19, 0.3);
  const B = c.fields.B[2];
  near(1 / time, 5.6415e4 * Math.sqrt(1e13));
  near(c.time.end * time, 1e-9);
  near(c.domain.length[0] * length, 0.05);
  near(Math.sqrt(c.constants.Te) * length, 7.434 * Math.sqrt(10 / 1e13));
  near(0.3 * B / c.species[0].mass / time, 9.5788e3 * 1000);
  near(c.fields.E[0] / B * velocity, 100 / 0.1);
  near(compileProfile(c.species[0].maxwellian[0].density, c)(c.domain.length[0], 0, 0), 1.05);
  assert.deepEqual(buildCase(JSON.parse(JSON.stringify(c))), c);
});

Deno.test("a constant wins over the unit of its name", () => {
  assert.equal(buildCase(plasma, { set: ["constants.eV=2"] }).constants.Te, 20);
});

Deno.test("bad units are refused with the key and the mend", () => {
  const causes = {
    "units.density=-1": /units.density must be the electrons per cubic metre/,
    "units.length=1": /units.length is not a setting; \[units\] takes density/,
    "units.density=1/metre^3": /units.density depends on itself/,
    "fields.frequency_ratio=B0": /fields.frequency_ratio depends on itself/,
    "time.end=1*meter": /did you mean "metre"/,
  };
  for (const [set, message] of Object.entries(causes)) {
    assert.throws(() => buildCase(plasma, { set: [set] }), { name: "InputError", message }, set);
  }
  assert.throws(() => buildCase({ ...plasma, units: undefined }), /eV needs a \[units\] table/);
});
