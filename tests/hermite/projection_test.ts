import assert from "node:assert/strict";
import * as fc from "fast-check";
import { maxwellianSeries } from "../../src/hermite/basis.ts";
import { evaluator, symmetricSeries } from "../../src/hermite/functions.ts";
import { Indices } from "../../src/hermite/indices.ts";
import { Projection } from "../../src/hermite/projection.ts";
import { axisOf, varianceForRange, velocityUnits } from "../../src/hermite/shape.ts";
import { ConservedMoments } from "../../src/hermite/symmetric.ts";

const between = (min, max) =>
  fc.integer({ min: 0, max: 1000 }).map((i) => min + (max - min) * i / 1000);
const maxwellians = (axes) =>
  fc.array(fc.record({ velocity: between(-0.4, 0.4), variance: between(0.8, 1.2) }), {
    minLength: axes,
    maxLength: axes,
  });

const uniform = (orders, centre, variance) => ({
  symmetric: false,
  orders,
  centre: orders.map(() => centre),
  variance: orders.map(() => variance),
});
const symmetric = (orders, centre, range) => ({
  symmetric: true,
  orders,
  centre: orders.map(() => centre),
  variance: orders.map((order) => varianceForRange(order, range)),
});

/** The stored coefficients of a Maxwellian, from its closed forms. */
function expand(shape, maxwellian) {
  const indices = new Indices(shape.orders);
  const series = maxwellian.map(({ velocity, variance }, axis) => {
    const [along, unit] = [axisOf(shape, axis), velocityUnits(shape)[axis]];
    return shape.symmetric ? symmetricSeries(along, velocity, variance) : maxwellianSeries(
      along.order,
      (velocity - along.centre) / unit,
      (variance - along.variance) / unit ** 2,
    );
  });
  return indices.level.map((_, i) =>
    series.reduce((value, own, axis) => value * own[indices.exponent[axis][i]], 1)
  );
}

Deno.test("the symmetric series of a Maxwellian sums to it, also where the first function underflows", () => {
  for (const [order, range, velocity] of [[64, 8, 1.5], [1800, 200, 130]]) {
    const axis = { order, centre: 0, variance: varianceForRange(order, range) };
    const points = Float64Array.of(-2, 0, 0.7, 3).map((offset) => velocity + offset);
    evaluator(axis, points)(symmetricSeries(axis, velocity, 1)).forEach((value, i) => {
      const exact = Math.exp(-((points[i] - velocity) ** 2) / 2) / Math.sqrt(2 * Math.PI);
      assert(Math.abs(value - exact) < 1e-9, `${order}: ${value} for ${exact}`);
    });
  }
});

const CHANGES = {
  "a move": [uniform([30, 24], 0, 1), uniform([30, 24], 0.2, 1.15)],
  "a switch": [uniform([30, 26], 0, 1), symmetric([72, 64], 0.1, 10)],
  "a widening": [symmetric([80, 72], 0, 10), symmetric([80, 72], 0.8, 11.2)],
  "a higher order in 1V": [symmetric([96], 0, 10), symmetric([200], -1, 14)],
};

for (const [label, [from, to]] of Object.entries(CHANGES)) {
  Deno.test(`a Maxwellian stays itself through ${label}`, () => {
    const projections = [1, 1e6].map((uses) => new Projection(from, to, uses));
    fc.assert(
      fc.property(maxwellians(from.orders.length), (maxwellian) => {
        const expected = expand(to, maxwellian);
        for (const projection of projections) {
          projection.project(expand(from, maxwellian)).forEach((value, i) => {
            assert(Math.abs(value - expected[i]) < 1e-6, `${i}: ${value} for ${expected[i]}`);
          });
        }
      }),
      { seed: 3, numRuns: 5 },
    );
  });
}

Deno.test("a projection keeps density, momentum and energy, even on a basis too small", () => {
  const [from, to] = [uniform([12, 10, 8], 0, 1), symmetric([16, 16, 16], 0.5, 4)];
  const [projection, conserved] = [
    new Projection(from, to, 1),
    new ConservedMoments(new Indices(to.orders), to),
  ];
  fc.assert(
    fc.property(maxwellians(3), (maxwellian) => {
      const energy = maxwellian.reduce(
        (sum, { velocity, variance }) => sum + velocity ** 2 + variance,
        0,
      );
      const expected = [1, ...maxwellian.map(({ velocity }) => velocity), energy];
      conserved.of(projection.project(expand(from, maxwellian))).forEach((value, k) => {
        assert(Math.abs(value - expected[k]) < 1e-13);
      });
    }),
    { seed: 4, numRuns: 5 },
  );
});
