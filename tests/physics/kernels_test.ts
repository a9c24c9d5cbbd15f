import assert from "node:assert/strict";
import * as fc from "fast-check";
import { emptyDiffusion, planDiffusion } from "../../src/hermite/diffusion.ts";
import { VELOCITY_DIFFUSION } from "../../src/kernels/relaxation/diffusion.ts";
import { emptyTerms, MAXWELLIAN_TERMS } from "../../src/kernels/relaxation/terms.ts";
import { setups, trial } from "../kernels/trials.ts";

function randomTerms({ dimensions, symmetric }, random) {
  const terms = { ...emptyTerms(dimensions), keep: random(), density: random() };
  terms.weights = terms.weights.map(random);
  terms.recurrences = terms.recurrences.map(() => ({
    root: 1 + random() / 4,
    shift: random(),
    spread: symmetric ? 0.9 * random() : 0.3 * random(),
  }));
  return terms;
}

const ACTIONS = {
  "adding Maxwellians and their derivatives": [{}, ({ kernels, spec, records, randoms }) => {
    const terms = kernels.operator(MAXWELLIAN_TERMS);
    terms.addMaxwellian(records[0], randoms.map((random) => randomTerms(spec, random)));
    terms.addFluxTerms(records[1], randoms.map((random) => randomTerms(spec, random)));
    terms.scaleOrders(records[2], randoms.map((random) => Math.max(0, random())));
  }],
  "diffusion in velocity": [{ basis: "symmetric" }, ({ kernels, records, randoms }) => {
    const lanes = randoms.map((random) => {
      const diffusion = emptyDiffusion();
      diffusion.drift = diffusion.drift.map(random);
      diffusion.variance = diffusion.variance.map(() => 2 + random());
      planDiffusion(diffusion, random() < -0.7 ? 0 : 0.04 * 60 ** random());
      return diffusion;
    });
    kernels.operator(VELOCITY_DIFFUSION).diffuse(records[0], lanes);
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
