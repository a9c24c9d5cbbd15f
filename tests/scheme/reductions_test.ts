import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BINS, ExactSums } from "../../src/scheme/memory/exact_sums.ts";
import {
  defineMaxima,
  defineSums,
  Maxima,
  Packing,
  Totals,
} from "../../src/scheme/memory/reductions.ts";

const [SUM, LARGEST] = [
  defineSums("testSum", 1, "request"),
  defineMaxima("testLargest", 1, "request"),
];
const packing = new Packing([LARGEST, SUM], undefined);

/** What a node would send that has these terms on one thread each. */
function packed(...threads) {
  const whole = new Float64Array(packing.length);
  for (const values of threads) {
    const [sums, maxima] = [new ExactSums(new Float64Array(BINS)), new Maxima(new Float64Array(1))];
    for (const value of values) {
      sums.add(0, value);
      maxima.raise(0, value);
    }
    packing.drain(sums.bins, whole, packing.starts.get(SUM));
    packing.drain(maxima.values, whole, packing.starts.get(LARGEST));
  }
  return whole;
}

const sumOf = (values) => new Totals(packing, packed(values)).sum(SUM);

const terms = fc.array(
  fc.tuple(
    fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 }),
    fc.nat(2 ** 21),
    fc.integer({ min: -300, max: 300 }),
  )
    .map(([high, low, exponent]) => (high * 2 ** 21 + low) * 2 ** exponent),
  { minLength: 2, maxLength: 60 },
);

Deno.test("sums and maxima depend on neither order nor grouping", async () => {
  await fc.assert(
    fc.property(terms, fc.nat(60), (values, cut) => {
      const [first, rest] = [values.slice(0, cut), values.slice(cut).reverse()];
      assert.deepEqual(packed(rest, first), packed(values));
      assert.deepEqual(packing.merge(packed(rest), packed(first)), packed(values));
      assert(new Totals(packing, packed(rest, first)).maximum(LARGEST) === Math.max(0, ...values));
    }),
    { seed: 5 },
  );
});

Deno.test("a sum is the exact one, rounded", async () => {
  await fc.assert(
    fc.property(terms, (values) => {
      const exact = Number(values.reduce((sum, value) => sum + BigInt(value * 2 ** 300), 0n)) /
        2 ** 300;
      assert(Math.abs(sumOf(values) - exact) <= 2 ** -50 * Math.abs(exact));
      assert.equal(sumOf([...values, 1e-40, ...values.map((value) => -value)]), 1e-40);
    }),
    { seed: 6 },
  );
});

Deno.test("a term that is not finite shows in the sum", () => {
  for (const value of [NaN, Infinity, -Infinity, 1e200]) {
    assert.equal(sumOf([1, value]), Infinity);
  }
});
