import assert from "node:assert/strict";
import * as fc from "fast-check";
import { normalise, timesVelocity } from "../../src/hermite/basis.ts";
import { HalfRange, hermiteRoots } from "../../src/hermite/half_range.ts";
import { Indices } from "../../src/hermite/indices.ts";
import { largestRoot } from "../../src/hermite/roots.ts";

Deno.test("the roots are those of the Hermite polynomials", () => {
  const [inner, outer] = [-1, 1].map((sign) => Math.sqrt(5 + sign * Math.sqrt(10)));
  hermiteRoots(5).forEach((root, i) =>
    assert.ok(Math.abs(root - [-outer, -inner, 0, inner, outer][i]) < 1e-14)
  );
  assert.ok(Math.abs(hermiteRoots(200).at(-1) - largestRoot(200)) < 1e-12);
});

Deno.test("the two halves add up, stream apart, and each carries its norm its own way", () => {
  const trials = fc.record({
    order: fc.integer({ min: 3, max: 14 }),
    dimensions: fc.integer({ min: 1, max: 3 }),
    axis: fc.nat(2),
    centre: fc.constantFrom(0, 0.37, -1.9),
    symmetric: fc.boolean(),
  });
  fc.assert(
    fc.property(trials, ({ order, dimensions, axis, centre, symmetric }) => {
      axis %= dimensions;
      const indices = new Indices(order, dimensions);
      const basis = {
        centre: new Array(dimensions).fill(centre),
        variance: [0.8, 1.3, 2].slice(0, dimensions),
        symmetric,
      };
      const scales = normalise(indices, new Float64Array(indices.count).fill(1), basis);
      const f = scales.map((scale, i) => Math.sin(i * i + order) / scale);
      const half = (g, direction) => {
        const result = g.slice();
        new HalfRange(indices, basis, axis, direction).project(result);
        return result;
      };
      const same = (a, b) => a.every((value, i) => Math.abs(value - b[i]) * scales[i] < 1e-12);
      const [left, right] = [half(f, -1), half(f, 1)];
      assert.ok(same(left.map((value, i) => value + right[i]), f));
      const moved = (g) => timesVelocity(indices, g, basis, axis);
      assert.ok(same(half(moved(f), 1), moved(right)));
      const flux = (g) =>
        moved(g).reduce((sum, value, i) => sum + value * g[i] * scales[i] ** 2, 0);
      assert.ok(flux(right) >= 0 && flux(left) <= 0 && flux(right) > flux(left));
    }),
    { seed: 14, numRuns: 60 },
  );
});
