import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ACTIONS, setups, trial } from "./trials.ts";

function compare(setup, lanes, act) {
  const [fast, plain] = ["wasm", "twin"].map((kind) => trial({ kind, lanes }, setup, act));
  fast.forEach((own, lane) => {
    const miss = own.findIndex((value, i) => !(Math.abs(value - plain[lane][i]) < 1e-11));
    assert.equal(miss, -1, `number ${miss} is ${own[miss]}, but ${plain[lane][miss]} in the twin`);
  });
}

for (const [name, [suit, act]] of Object.entries(ACTIONS)) {
  Deno.test(`${name} matches its twin`, () => {
    fc.assert(
      fc.property(
        setups,
        fc.constantFrom(2, 2, 4, 8),
        (setup, lanes) => compare({ ...setup, ...suit(setup) }, lanes, act),
      ),
      { seed: 1, numRuns: 30, endOnFailure: true },
    );
  });

  Deno.test(`${name} matches its twin at high order`, () => {
    for (
      const [basis, ...orders] of [
        ["uniform", 512],
        ["uniform", 100, 100],
        ["uniform", 30, 30, 30],
        ["symmetric", 2048],
        ["symmetric", 8, 256],
        ["symmetric", 96, 8, 12],
      ]
    ) {
      const setup = { basis, orders, seed: 7 };
      const suited = { ...setup, ...suit(setup) };
      if (suited.basis === basis || basis === "uniform") compare(suited, 2, act);
    }
  });
}
