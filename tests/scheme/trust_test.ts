import assert from "node:assert/strict";
import { readCaseData } from "../../src/case/load.ts";
import { RunError } from "../../src/errors.ts";
import { drive } from "../engine/drive.ts";

async function variant(name, cells, method, end) {
  const data = await readCaseData(name);
  return { ...data, domain: { ...data.domain, cells }, method, time: { end } };
}

const electrons = (maxwellian, more = {}) => ({
  name: "electrons",
  charge: -1,
  mass: 1,
  maxwellian,
  ...more,
});
const line = (length, cells, species, end, more = {}) => ({
  domain: { length: [length], cells: [cells] },
  species,
  fields: { model: "ampere" },
  time: { end, cfl: 0.9 },
  ...more,
});
const beams = (temperature) =>
  [1, -1].map((drift) => ({ density: "0.5 + 5e-4*cos(x/2)", velocity: [drift], temperature }));
const wave = (amplitude, k) => [{ density: `1 + ${amplitude}*cos(${k}*x)`, temperature: 1 }];
const blob = [{ density: "exp(-8*(x - 5)^2)", velocity: [1], temperature: 0.01 }];
const gas = (more) => [{ name: "gas", charge: 0, mass: 1, maxwellian: blob, ...more }];

/** Each is a case, and what it is warned of. */
const DOUBTFUL = {
  "a low order": [
    line("4*pi", 64, [electrons(beams(0.0025), { order: 64 })], 30),
    /top quarter.*"electrons"/,
  ],
  "a fixed basis that heats": [
    line("4*pi", 32, [electrons(wave(0.5, 0.5), { basis: "uniform", order: 24 })], 10),
    /top quarter/,
  ],
  "a narrow trapped band": [
    line("2*pi/0.3", 12, [electrons(wave(0.004, 0.3), { basis: "symmetric", order: 96 })], 110),
    /traps species "electrons"/,
  ],
  "a coarse grid": [line("4*pi", 32, [electrons(beams(0.04))], 30), /too coarse/],
  "ripples beside a blob": [line(10, 24, gas(), 2), /species "gas" dips below zero/],
  "a blob in a fixed basis": [
    line(
      10,
      48,
      gas({ basis: "uniform", maxwellian: [{ ...blob[0], density: "1e-6 + exp(-2*(x - 5)^2)" }] }),
      2,
    ),
    /temperature of species "gas" dips below zero/,
  ],
  "a drift of Gauss's law": [
    line("4*pi", 24, [electrons(beams(0.04))], 30, { method: { gauss_cleaning: false } }),
    /gauss_error/,
  ],
  "a fixed step that is outgrown": [
    line("4*pi", 32, [electrons(beams(0.04))], 40, { time: { end: 40, step: 0.25 } }),
    /too fast for the fixed step/,
  ],
  "a background that drives": [
    line(
      1,
      16,
      [
        electrons([{ density: "1 + 0.01*cos(2*pi*x)", velocity: [0.159], temperature: 4e-4 }]),
        { name: "ions", charge: 1, mass: 4, maxwellian: [{ density: 1, temperature: 4e-4 }] },
      ],
      14,
      { fields: { model: "ampere", cancel_mean_current: true } },
    ),
    /cancel_mean_current holds the initial current/,
  ],
};

for (const [label, [data, pattern]] of Object.entries(DOUBTFUL)) {
  Deno.test(`the one setting that a warning names ends it: ${label}`, async () => {
    const given = (await drive(data)).warnings.filter((warning) => pattern.test(warning));
    assert.equal(given.length, 1);
    const [, key, value] = given[0].match(/; set ([\w.]+) = ([^;]+)$/);
    const { warnings } = await drive(data, undefined, [`${key}=${value}`]);
    assert.deepEqual(warnings.filter((warning) => pattern.test(warning)), [], given[0]);
  });
}

Deno.test("a well resolved run gets no warning", async () => {
  assert.deepEqual((await drive(await readCaseData("landau"))).warnings, []);
});

const PAPERS = { order: 30, convection: "hll", integrator: "euler", basis: "local", filter: false };
for (
  const [basis, settings] of Object.entries({
    local: ["landau-strong", [64], PAPERS, 10],
    uniform: ["two-stream", [32], { basis: "uniform", order: 12, filter: false }, 70],
  })
) {
  Deno.test(`a blow-up in a ${basis} basis names the time, the cell, the species and a mend`, async () => {
    await assert.rejects(drive(await variant(...settings)), (error) => {
      assert(error instanceof RunError);
      assert.match(
        error.message,
        /species "electrons" is not \w+ at t = [\d.]+ in cell \(\d+\).*; try species\.electrons\.basis = "auto"/,
      );
      return true;
    });
  });
}
