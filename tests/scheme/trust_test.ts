import assert from "node:assert/strict";
import { readCaseData } from "../../src/case/load.ts";
import { RunError } from "../../src/errors.ts";
import { drive } from "../engine/drive.ts";

async function variant(name, cells, method, end) {
  const data = await readCaseData(name);
  return { ...data, domain: { ...data.domain, cells }, method, time: { end } };
}

const WARNINGS = [
  [
    "an order too low",
    ["landau-strong", [32], { order: 24 }, 10],
    /top quarter.*"electrons".*method\.order/,
  ],
  ["a grid too coarse", ["weibel", [16], { order: 24 }, 96], /cells per wavelength.*domain\.cells/],
  [
    "a drift of Gauss's law",
    ["weibel", [32], { order: 24, gauss_cleaning: false }, 96],
    /gauss_error.*gauss_cleaning/,
  ],
];

for (const [label, settings, pattern] of WARNINGS) {
  Deno.test(`one warning names the mend for ${label}`, async () => {
    const { warnings } = await drive(await variant(...settings));
    assert.equal(
      warnings.filter((warning) => pattern.test(warning)).length,
      1,
      warnings.join("\n"),
    );
  });
}

Deno.test("a well resolved run gets no warning", async () => {
  assert.deepEqual((await drive(await readCaseData("landau"))).warnings, []);
});

const PAPERS = { order: 30, convection: "hll", integrator: "euler", basis: "local", filter: false };
for (
  const [basis, settings] of Object.entries({
    local: ["landau-strong", [64], PAPERS, 10],
    uniform: ["two-stream", [32], { order: 12, filter: false }, 70],
  })
) {
  Deno.test(`a blow-up in a ${basis} basis names the time, the cell, the species and a mend`, async () => {
    await assert.rejects(drive(await variant(...settings)), (error) => {
      assert(error instanceof RunError);
      assert.match(
        error.message,
        /species "electrons" is not \w+ at t = [\d.]+ in cell \(\d+\).*; try .*method\./,
      );
      return true;
    });
  });
}

Deno.test("a small undershoot beside a sharp blob is a warning, not the end", async () => {
  const maxwellian = [{ density: "1e-6 + exp(-2*(x - 5)^2)", velocity: [1], temperature: 0.01 }];
  const { warnings } = await drive({
    domain: { length: [10], cells: [48] },
    species: [{ name: "gas", charge: 0, mass: 1, maxwellian }],
    time: { end: 2 },
  });
  assert.equal(
    warnings.filter((warning) => /dips below zero.*domain\.cells/.test(warning)).length,
    1,
  );
});
