import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Tally, tallyLength } from "../../src/scheme/tally.ts";

function tallyOf(values) {
  const tally = new Tally(new Float64Array(tallyLength(1, 1)), 1);
  for (const value of values) {
    tally.add(0, value);
    tally.raise(0, value);
  }
  return tally;
}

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
      const parts = tallyOf(values.slice(cut).reverse()).absorb(
        tallyOf(values.slice(0, cut)).values,
      );
      assert.deepEqual(parts.values, tallyOf(values).values);
    }),
    { seed: 5 },
  );
});

Deno.test("a sum is the exact one, rounded", async () => {
  await fc.assert(
    fc.property(terms, (values) => {
      const exact = Number(values.reduce((sum, value) => sum + BigInt(value * 2 ** 300), 0n)) /
        2 ** 300;
      assert(Math.abs(tallyOf(values).sum(0) - exact) <= 2 ** -50 * Math.abs(exact));
      assert.equal(tallyOf([...values, 1e-40, ...values.map((value) => -value)]).sum(0), 1e-40);
    }),
    { seed: 6 },
  );
});

Deno.test("a term that is not finite shows in the sum", () => {
  for (const value of [NaN, Infinity, -Infinity, 1e200]) {
    assert.equal(tallyOf([1, value]).sum(0), Infinity);
  }
});
