import assert from "node:assert/strict";
import * as fc from "fast-check";
import { emptyDiffusion, planDiffusion } from "../../src/hermite/diffusion.ts";
import { VELOCITY_DIFFUSION } from "../../src/kernels/relaxation/diffusion.ts";
import { MAXWELLIAN_TERMS, TERM } from "../../src/kernels/relaxation/terms.ts";
import { setups, trial } from "../kernels/trials.ts";

/** Fills the start of a record with each lane's terms. */
function randomTerms({ spec: { lanes, symmetric }, heap, randoms }, address) {
  const terms = heap.subarray(address / 8, address / 8 + TERM.count * lanes);
  randoms.forEach((random, lane) => {
    for (let i = 0; i < TERM.count; i++) {
      const part = i >= TERM.recurrences && i < TERM.weights ? (i - TERM.recurrences) % 3 : 1;
      terms[i * lanes + lane] = part === 0
        ? 1 + random() / 4
        : part === 2
        ? (symmetric ? 0.9 : 0.3) * random()
        : random();
    }
  });
  return terms;
}

const ACTIONS = {
  "adding Maxwellians and their derivatives": [{}, (given) => {
    const { kernels, spec, records, spare } = given;
    const own = kernels.operator(MAXWELLIAN_TERMS);
    own.addMaxwellian(records[0], randomTerms(given, spare));
    own.addFluxTerms(records[1], randomTerms(given, spare));
    if (spec.symmetric) return;
    own.scaleOrders(records[2], randomTerms(given, spare), kernels.series);
    kernels.convolve(records[2], records[2]);
  }],
  "diffusion in velocity": [{ basis: "symmetric" }, ({ kernels, records, randoms }) => {
    const lanes = randoms.map((random) => {
      const diffusion = emptyDiffusion();
      diffusion.drift = diffusion.drift.map(random);
      diffusion.variance = diffusion.variance.map(() => 2 + random());
      planDiffusion(diffusion, random() < -0.7 ? 0 : 0.04 * 60 ** random());
      return diffusion;
    });
    const own = kernels.operator(VELOCITY_DIFFUSION);
    own.diffuse(records[0], lanes);
    return [...own.squaredNorms(records[1])];
  }],
};

for (const [name, [suit, act]] of Object.entries(ACTIONS)) {
  Deno.test(`${name} matches its twin, and no lane depends on another`, async () => {
    const operators = [MAXWELLIAN_TERMS.name, VELOCITY_DIFFUSION.name];
    await fc.assert(
      fc.property(setups, (given) => {
        const setup = { ...given, ...suit, operators, wide: false, moved: false };
        const [fast, plain] = ["wasm", "twin"].map((kind) => trial({ kind, lanes: 2 }, setup, act));
        fast.forEach((lane, k) => {
          const miss = lane.findIndex((value, i) => !(Math.abs(value - plain[k][i]) < 1e-10));
          assert.equal(miss, -1, `number ${miss} is ${lane[miss]}, not ${plain[k][miss]}`);
        });
        assert.deepEqual(trial({ kind: "wasm", lanes: 4 }, setup, act).slice(0, 2), fast);
      }),
      { seed: 1, numRuns: 12, endOnFailure: true },
    );
  });
}
