// The Volterra solution, which judges the solver, against roots of dispersion relations.
import assert from "node:assert/strict";
import { largest } from "../../validation/claim.ts";
import { type Complex, findRoot, plus, scale, times } from "../../validation/dispersion.ts";
import * as examples from "../../validation/linear/examples.ts";
import { amplitudes, fieldsAt, linearWave } from "../../validation/linear/wave.ts";
import theory from "../../validation/reference/linear-theory.json" with { type: "json" };
import type { Plasma } from "../../validation/linear/plasma.ts";

const { BERNSTEIN, electrons, FAST_BEAM, HALO, maxwellian, WEAK_BEAM, WHISTLER } = examples;

function near(value: number, expected: number, margin: number) {
  assert(Math.abs(value - expected) <= margin, `${value} is not ${expected} ± ${margin}`);
}

/** A function whose roots are the two waves exp(-i omega t) that fit a field near `time` (Prony). */
function lateWaves(plasma: Plasma, field: number, time: number, lag = 1) {
  const wave = linearWave(plasma, time, time / lag);
  const at = (back: number) => fieldsAt(wave, Math.round((time - back * lag) / wave.step))[field];
  const [a, b, c, d] = [3, 2, 1, 0].map(at);
  const minor = (p: Complex, q: Complex, r: Complex, s: Complex) =>
    plus(times(p, q), scale(times(r, s), -1));
  const [A, B, C] = [minor(a, c, b, b), minor(b, c, a, d), minor(b, d, c, c)];
  return (omega: Complex) => {
    const z = scale(
      [Math.cos(omega[0] * lag), -Math.sin(omega[0] * lag)],
      Math.exp(omega[1] * lag),
    );
    // With one wave left, the quadratic vanishes, and the ratio of two values is the root.
    return Math.hypot(...A) < 1e-5 * Math.hypot(...times(b, b))
      ? plus(times(c, z), scale(d, -1))
      : plus(times(plus(times(A, z), B), z), C);
  };
}

Deno.test("the linear solution has the roots of linear-theory.json", () => {
  for (const [name, entry] of Object.entries(theory.entries)) {
    const { k, components, omega_real, growth_rate, relation } = entry;
    const maxwellians = components.map(({ density, drift, variance }, i) => ({
      ...maxwellian(density, 0, variance[0], i === 0 ? 1 : 0),
      drift: [drift[0], drift[1], drift[2]] as const,
    }));
    const plasma = electrons(k, ...maxwellians);
    const isWeibel = relation === "electromagnetic";
    if (isWeibel) plasma.magnetic = { uniform: [0, 0, 0], ripple: [[0, 0], [1, 0]] };
    const time = growth_rate < 0 ? 25 : Math.ceil(16 / growth_rate);
    const root = findRoot(lateWaves(plasma, isWeibel ? 4 : 0, time), [omega_real, growth_rate]);
    const gap = Math.hypot(root[0] - omega_real, root[1] - growth_rate);
    assert(gap < 1e-5, `${name}: ${root}`);
  }
});

Deno.test("the linear solution has the rates of a halo, of beams and of a whistler", () => {
  near(findRoot(lateWaves(HALO, 0, 100), [1, 0])[1], -0.00323, 1e-5);
  near(findRoot(lateWaves(FAST_BEAM, 0, 150), [0.9, 0.1])[1], 0.1087, 1e-4);
  near(findRoot(lateWaves(WEAK_BEAM, 0, 200), [1.08, 0])[1], 0.00236, 1e-5);
  near(findRoot(lateWaves(WHISTLER, 3, 200), [-0.2, 0.07])[1], 0.068, 1e-3);
});

Deno.test("the linear solution brings a ripple across B back after each gyration", () => {
  // The same wave in a hotter plasma, in which light takes a tenth of the steps.
  const wave = linearWave({ ...BERNSTEIN, ...electrons(15, maxwellian(1, 0, 0.01, 1)) }, 40, 2000);
  const sizes = amplitudes(wave);
  const peakAfter = (turns: number) =>
    largest(sizes.filter((_, n) => Math.abs(n * wave.step - 4 * Math.PI * turns) < 2));
  near(peakAfter(1) / sizes[0], 0.97, 0.005);
  near(peakAfter(3) / sizes[0], 0.77, 0.005);
});
