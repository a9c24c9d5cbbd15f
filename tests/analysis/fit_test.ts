import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fitEnergy, fitMode } from "../../src/analysis/fit.ts";
import { InputError } from "../../src/errors.ts";

const between = (min, max) => fc.double({ min, max, noNaN: true });
const grid = (end, step) => Array.from({ length: Math.floor(end / step) + 1 }, (_, i) => i * step);
const near = (value, expected, tolerance) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

Deno.test("a standing wave gives its rate and frequency from coarse, uneven samples", async () => {
  const waves = fc.record({
    rate: between(-0.2, 0.2),
    frequency: between(1, 2),
    phase: between(0, 3),
    step: between(0.02, 0.4),
    scale: fc.constantFrom(1e-24, 1, 1e9),
  });
  await fc.assert(
    fc.property(waves, ({ rate, frequency, phase, step, scale }) => {
      const times = grid(30, step).map((t, i) => t + 0.2 * step * Math.sin(i));
      const energy = times.map((t) =>
        scale * (Math.exp(rate * t) * Math.cos(frequency * t + phase)) ** 2
      );
      const fit = fitEnergy(times, energy, { from: 3, to: 27 });
      assert.equal(fit.method, "maxima");
      near(fit.rate, rate, 1e-7);
      near(fit.frequency, frequency, 1e-7);
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("growth with a ripple is fitted by a line, from an energy that starts at zero", () => {
  const times = grid(40, 0.1);
  const energy = times.map((t) => t && Math.exp(0.08 * t) * (1 + 0.1 * Math.sin(5 * t)));
  const fit = fitEnergy(times, energy, { to: 100 });
  assert.deepEqual([fit.method, fit.frequency, fit.from, fit.to], ["log-linear", 0, 0, 40]);
  near(fit.rate, 0.04, 2e-4);
  assert.deepEqual(fit.warnings, []);
});

Deno.test("a window that takes in saturation is flagged", () => {
  const times = grid(60, 0.1);
  const energy = times.map((t) => 1 / (1 + Math.exp(30 - t)));
  assert.match(fitEnergy(times, energy).warnings.join(), /far from one exponential/);
  near(fitEnergy(times, energy, { to: 15 }).rate, 0.5, 1e-6);
});

Deno.test("a Fourier mode may travel either way, stand, or only grow", () => {
  const times = grid(30, 0.5);
  for (const [forward, backward, frequency] of [[1, 0, 1.3], [0, 1, -1.3], [1, 1, 1.3]]) {
    const part = (wave) =>
      times.map((t) =>
        Math.exp(0.2 * t) * (forward * wave(1 - 1.3 * t) + backward * wave(2 + 1.3 * t))
      );
    const fit = fitMode(times, part(Math.cos), part(Math.sin));
    near(fit.rate, 0.2, 1e-7);
    near(fit.frequency, frequency, 1e-7);
  }
  const growing = fitMode(times, times.map((t) => -Math.exp(t / 4)), times.map(() => 0));
  near(growing.rate, 0.25, 1e-12);
  near(growing.frequency, 0, 1e-12);
});

Deno.test("an empty window and a quantity that is zero are refused", () => {
  const times = grid(10, 1);
  assert.throws(() => fitEnergy(times, times, { from: 20 }), /data go from t = 0 to 10/);
  assert.throws(() => fitEnergy(times, times, { from: 8, to: 2 }), InputError);
  assert.throws(() => fitEnergy([], []), /no data/);
  assert.throws(() => fitEnergy(times, times.map(() => 0)), /is zero/);
});
