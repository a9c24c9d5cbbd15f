import assert from "node:assert/strict";
import { extrapolation, wallWeights } from "../../src/scheme/boundaries/wall_differences.ts";
import { DIFFERENCES } from "../../src/scheme/model.ts";

const KINDS = ["symmetry", "conductor", "open"];

/** The difference of a line of values. */
function differ(axis, role, values) {
  return values.map((own, place) => {
    const [sum, ...around] = wallWeights(axis, role, place, 3);
    const offsets = [-1, 1, -2, 2, -3, 3];
    return around.reduce(
      (total, weight, k) =>
        weight === 0 ? total : total + weight * (values[place + offsets[k]] - own),
      sum * own,
    );
  });
}

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

Deno.test("differences at walls sum by parts, and allow the step of the interior", () => {
  for (const { weights: derivative, peak } of Object.values(DIFFERENCES)) {
    for (const sides of KINDS.flatMap((lower) => KINDS.map((upper) => [lower, upper]))) {
      for (const count of [8, 9, 13]) {
        const axis = { count, sides, derivative };
        const f = Array.from({ length: count }, (_, i) => Math.sin(i * i + 1));
        let g = f.map((_, i) => Math.cos(3 * i));
        assert.ok(
          Math.abs(dot(f, differ(axis, "free", g)) + dot(differ(axis, "held", f), g)) < 1e-14,
        );
        for (let i = 0; i < 40; i++) {
          g = differ(axis, "held", differ(axis, "free", g));
          g = g.map((value, _, all) => value / Math.hypot(...all));
        }
        assert.ok(Math.hypot(...differ(axis, "free", g)) <= peak + 1e-12, `${sides} ${count}`);
      }
    }
  }
});

Deno.test("one-sided differences know a constant, a slope and the place of the wall", () => {
  for (const order of [4, 6]) {
    const axis = {
      count: 20,
      sides: ["conductor", "open"],
      derivative: DIFFERENCES[order].weights,
    };
    const x = Array.from({ length: 20 }, (_, i) => i + 0.5);
    assert.ok(differ(axis, "free", x.map(() => 0.1)).every((slope) => slope === 0));
    const slopes = [...differ(axis, "free", x), ...differ(axis, "held", x).slice(0, 10)];
    assert.ok(slopes.every((slope) => Math.abs(slope - 1) < 0.025));
    const shares = extrapolation(axis.derivative);
    assert.ok(Math.abs(dot(shares, [1, 1, 1]) - 1) < 1e-15 && Math.abs(dot(shares, x)) < 1e-3);
  }
});
