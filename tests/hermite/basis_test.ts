import assert from "node:assert/strict";
import * as fc from "fast-check";
import { changeBasis, maxwellianSeries } from "../../src/hermite/basis.ts";
import { Indices } from "../../src/hermite/indices.ts";
import { fluidMoments, Marginal } from "../../src/hermite/moments.ts";
import { largestRoot } from "../../src/hermite/roots.ts";

const real = (min, max) => fc.double({ min, max, noNaN: true });
const triple = (min, max) => fc.array(real(min, max), { minLength: 3, maxLength: 3 });

/** The integral of v^power times the basis function of order n, by the trapezoid rule. */
function moment(power, n, centre, variance) {
  let sum = 0;
  for (let x = -14; x <= 14; x += 0.25) {
    let [before, hermite] = [0, 1];
    for (let k = 0; k < n; k++) [before, hermite] = [hermite, x * hermite - k * before];
    sum += (centre + x * Math.sqrt(variance)) ** power * hermite * Math.exp(-x * x / 2);
  }
  return sum * 0.25 / Math.sqrt(2 * Math.PI) / variance ** (n / 2);
}

Deno.test("a change of basis keeps every moment up to the order", async () => {
  const basis = fc.record({ centre: triple(-1, 1), variance: triple(0.5, 2) });
  const values = fc.array(real(-1, 1), { minLength: 56, maxLength: 56 });
  const shape = fc.constantFrom([9, 1], [6, 2], [5, 3]);
  await fc.assert(
    fc.property(shape, basis, basis, values, ([order, dimensions], from, to, values) => {
      const indices = new Indices(order, dimensions);
      const momentsOf = (f, { centre, variance }) => {
        const tables = indices.exponent.slice(0, dimensions).map((_, axis) =>
          Array.from(
            { length: (order + 1) ** 2 },
            (_, i) =>
              moment(i % (order + 1), Math.floor(i / (order + 1)), centre[axis], variance[axis]),
          )
        );
        const weight = (p, i) =>
          tables.reduce(
            (product, table, axis) =>
              product * table[indices.exponent[axis][p] + (order + 1) * indices.exponent[axis][i]],
            1,
          );
        return f.map((_, p) => f.reduce((sum, value, i) => sum + value * weight(p, i), 0));
      };
      const f = Float64Array.from(values.slice(0, indices.count));
      const [before, after] = [
        momentsOf(f, from),
        momentsOf(changeBasis(indices, f, from, to), to),
      ];
      const size = Math.max(1, ...before.map(Math.abs));
      before.forEach((value, p) => assert(Math.abs(value - after[p]) < 1e-9 * size, `moment ${p}`));
    }),
    { seed: 3, numRuns: 30 },
  );
});

Deno.test("the largest roots are those of the closed forms", () => {
  const roots = {
    2: 1,
    3: Math.sqrt(3),
    4: Math.sqrt(3 + Math.sqrt(6)),
    5: Math.sqrt(5 + Math.sqrt(10)),
  };
  for (const [degree, root] of Object.entries(roots)) {
    assert(Math.abs(largestRoot(+degree) - root) < 1e-14);
  }
  // The Airy approximation, which is good to about 1e-3 this high.
  const airy = Math.SQRT2 * (Math.sqrt(1027) - 1.85575 * 1027 ** (-1 / 6));
  assert(Math.abs(largestRoot(513) - airy) < 0.005);
});

Deno.test("a marginal gives back the Maxwellian that was expanded, in one basis after another", () => {
  const velocities = Float64Array.of(-2, 0, 0.7, 3);
  const marginal = new Marginal(80, velocities);
  for (const [centre, variance] of [[0.1, 1.2], [0.1, 1.2], [0.3, 1.2], [0.3, 0.9]]) {
    const line = maxwellianSeries(80, 0.5 - centre, 0.8 - variance);
    marginal.of(line, centre, variance).forEach((value, i) => {
      const exact = Math.exp(-((velocities[i] - 0.5) ** 2) / 1.6) / Math.sqrt(1.6 * Math.PI);
      assert(Math.abs(value - exact) < 1e-13);
    });
  }
});

Deno.test("two beams have the pressure and heat flux of theory", () => {
  const beams = [{ density: 1, drift: 2 }, { density: 2, drift: -1 }];
  const coefficient = (x, y) =>
    beams.reduce(
      (sum, { density, drift }) =>
        sum +
        density * maxwellianSeries(3, drift - 0.3, 0.5 - 1)[x] *
          maxwellianSeries(3, -0.2, 0.5 - 2)[y],
      0,
    );
  const { density, velocity, pressure, heatFlux } = fluidMoments(coefficient, {
    centre: [0.3, 0.2],
    variance: [1, 2],
  });
  const found = [density, ...velocity, ...pressure.flat(), ...heatFlux];
  [3, 0, 0, 1.5 + 4 + 2, 0, 0, 1.5, (8 - 2) / 2, 0].forEach((exact, i) =>
    assert(Math.abs(found[i] - exact) < 1e-13, `${i}`)
  );
});
