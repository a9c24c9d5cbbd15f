import assert from "node:assert/strict";
import * as fc from "fast-check";
import { normalise } from "../../src/hermite/basis.ts";
import { hllWeights, polynomialWeights } from "../../src/hermite/convection.ts";
import { emptyImpulse, filterFactors } from "../../src/hermite/force.ts";
import { Indices } from "../../src/hermite/indices.ts";
import { Arena, BASIS_SLOTS, recordBytes, recordSlots } from "../../src/kernels/record.ts";
import { SimdKernels } from "../../src/kernels/simd.ts";
import { TwinKernels } from "../../src/kernels/twin.ts";
import { sharedMemory } from "../../src/kernels/wasm/encoding.ts";
import { workspace } from "../../src/kernels/workspace.ts";

const HIGHEST = [0, 220, 40, 18];
const setups = fc.record({
  dimensions: fc.integer({ min: 1, max: 3 }),
  height: fc.integer({ min: 0, max: 1000 }),
  local: fc.boolean(),
  drifting: fc.boolean(),
  anisotropic: fc.boolean(),
  reach: fc.integer({ min: 2, max: 3 }),
  wide: fc.boolean(),
  seed: fc.integer({ min: 1, max: 2 ** 30 }),
});

/** Runs `act` on the same nine random records with both kinds of kernel, and compares them. */
function compare(setup, overrides, act) {
  const { dimensions, height, drifting, wide, seed } = setup;
  const order = setup.order ?? 3 + height % (HIGHEST[dimensions] - 2);
  const local = overrides.local ?? setup.local;
  const axes = [0, 1, 2].slice(0, dimensions);
  const anisotropic = setup.anisotropic && !local;
  const spec = {
    order,
    dimensions,
    spaceDimensions: dimensions,
    local,
    centre: axes.map((axis) => drifting && !local ? 0.3 - axis : 0),
    variance: axes.map((axis) => order / 3 * (anisotropic ? 1 + 0.2 * axis : 1)),
    anisotropic,
    magnetic: dimensions > 1,
    convection: "polynomial",
    reach: setup.reach,
    ...overrides,
  };
  const indices = new Indices(order, dimensions);
  const scale = normalise(indices, new Float64Array(indices.count).fill(1), spec);
  // 64-bit kernels work above 4 GiB, where a truncated address would show.
  const arena = new Arena(wide ? 2 ** 32 + 4096 : 0);
  const work = arena.take(workspace(spec, 0).end);
  const records = Array.from({ length: 9 }, () => arena.take(recordBytes(spec)));
  const memory = sharedMemory(arena.end);
  const heap = new Float64Array(memory.buffer);
  const simd = new SimdKernels(spec, memory, work);
  const [fast, plain] = [simd, new TwinKernels(spec, memory, simd.move)].map((kernels) => {
    let state = seed;
    const random = () => (state = state * 48271 % 2147483647) / 2 ** 30 - 1;
    for (const record of records) {
      for (let i = 0; i < 2 * recordSlots(spec); i++) {
        const slot = i >> 1;
        heap[record / 8 + i] = slot >= BASIS_SLOTS
          ? random() / scale[slot - BASIS_SLOTS]
          : slot === 3
          ? spec.variance[0] * (1 + random() / order)
          : 0.5 * random();
      }
    }
    act({ kernels, spec, records, random });
    const values = records.flatMap((record) =>
      [...heap.subarray(record / 8, record / 8 + 2 * recordSlots(spec))]
        .map((value, i) => value * (scale[(i >> 1) - BASIS_SLOTS] ?? 1))
    );
    return [...values, ...kernels.norms.map(Math.log1p)];
  });
  const miss = fast.findIndex((value, i) => !(Math.abs(value - plain[i]) < 1e-11));
  assert.equal(miss, -1, `number ${miss} is ${fast[miss]}, but ${plain[miss]} in the twin`);
}

const ACTIONS = {
  "a change of basis": [{ local: true }, ({ kernels, records }) => {
    kernels.changeBasis(records[0], records[1], records[2]);
    kernels.changeBasis(records[3], records[4], records[3]);
  }],
  "polynomial streaming": [{}, ({ kernels, spec, records, random }) => {
    for (let axis = 0; axis < spec.dimensions; axis++) {
      const weights = polynomialWeights(spec.reach, (1 + random()) / 3 / spec.order, 0.1);
      const parts = kernels.prepareStream(axis, weights);
      kernels.stencil.set(records.slice(0, 2 * spec.reach + 1));
      for (let part = 0; part < parts; part++) kernels.stream(part, records[axis === 0 ? 8 : 0]);
    }
  }],
  "the HLL update": [{ convection: "hll", reach: 2 }, ({ kernels, spec, records, random }) => {
    for (let axis = 0; axis < spec.dimensions; axis++) {
      const weights = [0, 1].map(() => {
        const lane = [new Float64Array(5), new Float64Array(5)];
        hllWeights(lane, 0.5 / spec.order, [random() - 1, -2], [3, random() + 1]);
        return lane;
      });
      kernels.stencil.set(records.slice(0, 5));
      kernels.addFluxes(axis, weights, records[axis === 0 ? 2 : 6], records[6]);
    }
    kernels.blend(records[7], records[8], 2 / 3);
  }],
  "the force, the filter and the tail": [{}, ({ kernels, spec, records, random }) => {
    kernels.setFilter(filterFactors(spec.order, 1 + random(), 8));
    const impulses = [0, 1].map(() => {
      const impulse = emptyImpulse();
      for (let d = 0; d < spec.dimensions; d++) {
        if (!spec.local) impulse.push[d] = 0.3 * random();
        for (let l = 0; l < d; l++) {
          impulse.turn[3 * l + d] = -(impulse.turn[3 * d + l] = random() / spec.order);
        }
      }
      impulse.terms = Math.floor(2.5 * (1 + random()));
      impulse.substeps = 1 + Math.floor(1.5 * (1 + random()));
      return impulse;
    });
    kernels.accelerate(records[0], impulses);
  }],
};

for (const [name, [overrides, act]] of Object.entries(ACTIONS)) {
  Deno.test(`${name} matches its twin`, async () => {
    await fc.assert(fc.property(setups, (setup) => compare(setup, overrides, act)), {
      seed: 1,
      numRuns: 30,
      endOnFailure: true,
    });
  });

  Deno.test(`${name} matches its twin at high order`, () => {
    for (const [dimensions, order] of [[1, 512], [2, 100], [3, 40]]) {
      compare({ dimensions, order, reach: 2, seed: 7, anisotropic: false }, overrides, act);
    }
  });
}
