// A fit or a spectrum that may be wrong says so, and a sound one does not.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fitStore, readQuantity } from "larmor";
import { fitEnergy, fitMode, fitSignal } from "../../src/analysis/fit.ts";
import { plotFigure } from "../../src/analysis/plot.ts";
import { near, run, scratch } from "./runs.ts";

const folder = scratch();
const between = (min, max) => fc.double({ min, max, noNaN: true });
const times = Array.from({ length: 401 }, (_, i) => i / 10);

Deno.test("growth or decay on a constant gives its rate within 10%, or a warning", () => {
  const property = fc.property(
    between(0.03, 0.3),
    between(-9, 9),
    fc.boolean(),
    (size, offset, up) => {
      const rate = up ? size : -size;
      const fit = fitEnergy(times, times.map((t) => 10 ** offset + Math.exp(2 * rate * (t - 20))));
      assert.ok(fit.warnings.length > 0 || Math.abs(fit.rate / rate - 1) < 0.1, `${fit.rate}`);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
  const hidden = fitEnergy(times, times.map((t) => 5 + 1e-6 * Math.exp(0.2 * t)));
  assert.match(hidden.warnings[0], /constant 5, .* about 0\.1\./);
  assert.deepEqual(fitEnergy(times, times.map((t) => Math.exp(-0.02 * t))).warnings, []);
});

Deno.test("a rate that drifts, and two waves in one mode, are flagged", () => {
  const bent = fitEnergy(times, times.map((t) => Math.exp(0.1 * t - t * t / 1000)));
  assert.match(bent.warnings[0], /0\.04 in the first half .* 0\.02 in the second/);
  const part = (wave) => times.map((t) => wave(t + 0.5 * Math.sin(t / 3)));
  assert.match(fitMode(times, part(Math.cos), part(Math.sin)).warnings[0], /no single frequency/);
});

Deno.test("a signal gives its rate and frequency about any level", () => {
  const property = fc.property(
    between(-0.2, 0.2),
    between(1, 2),
    between(-5, 5),
    (rate, w, level) => {
      const fit = fitSignal(
        times,
        times.map((t) => level + 1e-3 * Math.exp(rate * t) * Math.cos(w * t + 1)),
      );
      near(fit.rate, rate, 1e-5);
      near(fit.frequency, w, 1e-5);
      assert.deepEqual(fit.warnings, []);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 20 });
  near(fitSignal(times, times.map((t) => 1 - 1e-6 * Math.exp(t / 5))).rate, 0.2, 1e-6);
});

/** A Langmuir wave at k = 0.3, whose root is 1.1598 - 0.0126 i, that travels one way. */
const travelling = (sense, every) => ({
  domain: { length: ["2*pi/0.3"], cells: [20] },
  species: [{
    name: "e",
    charge: -1,
    mass: 1,
    maxwellian: [{
      density: "1 + 1e-4*cos(0.3*x)",
      temperature: "1 + 2e-4*cos(0.3*x)",
      velocity: [`${sense}e-4*1.16/0.3*cos(0.3*x)`],
    }],
  }],
  fields: { model: "ampere" },
  time: { end: 60 },
  output: { every },
});

Deno.test("sparse frames of a travelling wave give its true frequency, and a warning", async () => {
  for (const [sense, every] of [[1, 5], [-1, 4]]) {
    const store = await run(travelling(sense, every), `${folder}/sparse${every}`);
    for (const quantity of ["E_x", "density"]) {
      const fit = await fitStore(store, { quantity, from: 10 });
      near(fit.frequency, sense * 1.1598, 0.003);
      assert.match(fit.warnings[0], /aliased; run with output.every = 0\.6/);
    }
    assert.match((await fitStore(store, { quantity: "temperature" })).warnings[0], /aliased/);
    const warnings = [];
    await plotFigure(store, { kind: "omega-k", warn: (text) => warnings.push(text) });
    assert.match(warnings[0], /aliased/);
  }
});

Deno.test("with the advised frames, spectra peak at the wave and nothing warns", async () => {
  const store = await run(travelling(-1, 0.6), `${folder}/dense`);
  assert.deepEqual((await fitStore(store, { quantity: "E_x", from: 10 })).warnings, []);
  const panel = async (kind) => (await plotFigure(store, { kind, warn: assert.fail })).panels[0];
  const peak = (values) => values.indexOf(Math.max(...values));
  const { x, y, values } = (await panel("omega-k")).map;
  near(x[peak(values) % x.length], -0.3);
  near(y[Math.floor(peak(values) / x.length)], 1.1598, y[1] / 2);
  const [curve] = (await panel("frequency")).curves;
  near(curve.x[peak(curve.y)], 1.1598, curve.x[1] / 2);
  assert.match((await fitStore(store, { quantity: "density", mode: [9] })).warnings[0], /rounding/);
  await assert.rejects(fitStore(store, { quantity: "E_x", mode: [0.5] }), /holds 0, 1, 2/);
});

Deno.test("a guide field is named as what hides a whistler's growth", async () => {
  const store = await run({
    domain: { length: ["2*pi/0.8"], cells: [12] },
    species: [{
      name: "e",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: 1, temperature: [0.03125, 0.09375, 0.09375] }],
    }],
    // So weak a seed is lost in the rounding of the guide field's energy.
    fields: { frequency_ratio: 0.25, B: [1, "1e-9*cos(0.8*x)", "1e-9*sin(0.8*x)"] },
    time: { end: 90 },
  }, `${folder}/whistler`);
  const fit = (quantity) => fitStore(store, { quantity, from: 40 });
  for (const quantity of ["magnetic", "field"]) {
    assert.match((await fit(quantity)).warnings[0], /--quantity magnetic_fluctuation/);
  }
  for (const quantity of ["magnetic_fluctuation", "magnetic_y", "B_y"]) {
    const { rate, warnings } = await fit(quantity);
    near(rate, 0.068, 0.003);
    assert.deepEqual(warnings, []);
  }
  const weight = 0.25 ** 2 / 2 * 2 * Math.PI / 0.8;
  near((await readQuantity(store, "magnetic_x")).data[0], weight);
  near((await readQuantity(store, "magnetic_fluctuation")).data[0] / weight, 1e-18, 1e-28);
});
