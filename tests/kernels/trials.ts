// Random records, and what each kernel is asked to do with them.
import * as fc from "fast-check";
import { normalise } from "../../src/hermite/basis.ts";
import { hllWeights, polynomialWeights } from "../../src/hermite/convection.ts";
import { emptyImpulse, filterByLevel, filterFactors } from "../../src/hermite/force.ts";
import { openKernels } from "../../src/kernels/backend.ts";
import { NORMS } from "../../src/kernels/norms.ts";
import {
  Arena,
  BASIS_SLOTS,
  indicesOf,
  recordBytes,
  recordSlots,
} from "../../src/kernels/record.ts";
import { sharedMemory } from "../../src/kernels/wasm/encoding.ts";
import { workspace } from "../../src/kernels/workspace.ts";

const HIGHEST = [0, 220, 30, 14];
export const setups = fc.record({
  dimensions: fc.integer({ min: 1, max: 3 }),
  heights: fc.array(fc.integer({ min: 0, max: 1000 }), { minLength: 3, maxLength: 3 }),
  unequal: fc.boolean(),
  basis: fc.constantFrom("uniform", "local", "symmetric"),
  drifting: fc.boolean(),
  anisotropic: fc.boolean(),
  moved: fc.boolean(),
  reach: fc.integer({ min: 2, max: 3 }),
  wide: fc.constantFrom(false, false, false, false, true),
  seed: fc.integer({ min: 1, max: 2 ** 30 }),
}).map(({ dimensions, heights, unequal, ...rest }) => ({
  ...rest,
  orders: heights.slice(0, dimensions).map((height) =>
    3 + (unequal ? height : heights[0]) % (HIGHEST[dimensions] - 2)
  ),
}));

export function specOf(setup, lanes) {
  const { orders, basis, drifting, reach = 2, convection = "polynomial" } = setup;
  const order = Math.max(...orders);
  const anisotropic = Boolean(setup.anisotropic) && basis !== "local";
  const variance = basis === "symmetric" ? 0.8 : order / 3;
  return {
    order,
    orders,
    lanes,
    dimensions: orders.length,
    spaceDimensions: orders.length,
    local: basis === "local",
    symmetric: basis === "symmetric",
    centre: orders.map((_, axis) => drifting && basis !== "local" ? 0.3 - 0.3 * axis : 0),
    variance: orders.map((_, axis) => variance * (anisotropic ? 1 + 0.2 * axis : 1)),
    anisotropic,
    magnetic: orders.length > 1,
    convection,
    reach,
    operators: setup.operators,
  };
}

/**
 * Runs `act` on twelve random records. For each lane it returns all their numbers, in the
 * orthonormal scale, and what `act` returned. A lane's input does not depend on the width.
 */
export function trial(backend, setup, act) {
  const { lanes } = backend;
  const spec = specOf(setup, lanes);
  const indices = indicesOf(spec);
  const scale = normalise(indices, new Float64Array(indices.count).fill(1), spec);
  // 64-bit kernels work above 4 GiB, where a truncated address would show.
  const arena = new Arena(setup.wide ? 2 ** 32 + 4096 : 0);
  const work = arena.take(workspace(spec, 0).end);
  const records = Array.from({ length: 12 }, () => arena.take(recordBytes(spec)));
  const spare = arena.take(2048);
  const memory = sharedMemory(arena.end);
  const heap = new Float64Array(memory.buffer);
  const generator = (state) => () => (state = state * 48271 % 2147483647) / 2 ** 30 - 1;
  const randoms = Array.from(
    { length: lanes },
    (_, lane) => generator(setup.seed + 999 * lane + 1),
  );
  const slots = recordSlots(spec);
  for (const record of records) {
    randoms.forEach((random, lane) => {
      for (let slot = 0; slot < slots; slot++) {
        heap[record / 8 + slot * lanes + lane] = slot >= BASIS_SLOTS
          ? random() / scale[slot - BASIS_SLOTS]
          : slot === 3
          ? spec.variance[0] * (1 + random() / spec.order)
          : 0.5 * random();
      }
    });
  }
  const moves = setup.moved && !spec.local;
  const other = { centre: spec.centre.map((u) => +!u), variance: spec.variance.map(() => 2) };
  const opened = moves ? { ...spec, ...other, anisotropic: !spec.anisotropic } : spec;
  const kernels = openKernels(backend, opened, memory, work);
  const given = {
    kernels,
    spec,
    indices,
    scale,
    records,
    heap,
    spare,
    random: generator(setup.seed),
    randoms,
  };
  if (moves) {
    // The kernels first fill their tables for another basis.
    kernels.prepareStream(0, polynomialWeights(spec.reach, 0.1, 0));
    kernels.accelerate(records[11], randoms.map(emptyImpulse));
    kernels.setBasis(spec.centre, spec.variance, spec.anisotropic);
  }
  const returned = act(given) ?? [];
  return randoms.map((_, lane) => {
    const numbers = new Float64Array(11 * slots);
    for (let i = 0; i < numbers.length; i++) {
      const slot = i % slots;
      numbers[i] = heap[records[(i - slot) / slots] / 8 + slot * lanes + lane] *
        (slot < BASIS_SLOTS ? 1 : scale[slot - BASIS_SLOTS]);
    }
    const own = returned.filter((_, i) => i % lanes === lane);
    const all = new Float64Array(numbers.length + own.length);
    all.set(numbers);
    all.set(own, numbers.length);
    return all;
  });
}

export function randomImpulse(spec, random) {
  const impulse = emptyImpulse();
  const largest = spec.symmetric ? 0.5 / Math.sqrt(spec.order) : 0.3;
  for (let d = 0; d < spec.dimensions; d++) {
    if (!spec.local) impulse.push[d] = largest * random();
    for (let l = 0; l < d; l++) {
      impulse.turn[3 * l + d] = -(impulse.turn[3 * d + l] = random() / spec.order);
    }
  }
  impulse.terms = Math.floor(2.5 * (1 + random()));
  impulse.substeps = 1 + Math.floor(1.5 * (1 + random()));
  return impulse;
}

const streaming = (spec, random) =>
  polynomialWeights(spec.reach, (1 + random()) / 3 / spec.order, 0.1);
const notLocal = ({ basis }) => ({ basis: basis === "local" ? "uniform" : basis });

/** By name: what a setup must be changed in, and the action. */
export const ACTIONS = {
  "a change of basis": [() => ({ basis: "local" }), ({ kernels, records }) => {
    kernels.changeBasis(records[0], records[1], records[2]);
    kernels.changeBasis(records[3], records[4], records[3]);
  }],
  "a convolution": [() => ({ basis: "uniform" }), ({ kernels, spec, records, randoms }) => {
    const { series } = kernels;
    for (let i = 0; i < series.length; i++) {
      const k = Math.floor(i / spec.lanes) % (spec.order + 1);
      series[i] = randoms[i % spec.lanes]() / 2 ** k;
    }
    kernels.convolve(records[0], records[1]);
    kernels.convolve(records[2], records[2]);
  }],
  "polynomial streaming": [() => ({}), ({ kernels, spec, records, random }) => {
    for (let axis = 0; axis < spec.dimensions; axis++) {
      kernels.prepareStream(axis, streaming(spec, random));
      kernels.stencil.set(records.slice(0, 2 * spec.reach + 1));
      kernels.stream(records[axis === 0 ? 8 : 0]);
    }
  }],
  "the streaming of a line": [notLocal, ({ kernels, spec, records, random }) => {
    const axis = Math.floor((1 + random()) / 2 * spec.dimensions);
    const [length, gap] = [[1, 1], [2, 3], [3, 2], [5, 1]][Math.floor(2 * (1 + random()))];
    kernels.prepareStream(axis, streaming(spec, random));
    kernels.streamLine(records[6], gap * recordBytes(spec), length, records[0]);
    for (let k = 0; k < spec.reach; k++) kernels.move.copy(records[5], records[k]);
  }],
  "the HLL update": [
    () => ({ convection: "hll", reach: 2 }),
    ({ kernels, spec, records, randoms }) => {
      for (let axis = 0; axis < spec.dimensions; axis++) {
        const weights = randoms.map((random) => {
          const lane = [new Float64Array(5), new Float64Array(5)];
          hllWeights(lane, 0.5 / spec.order, [random() - 1, -2], [3, random() + 1]);
          return lane;
        });
        kernels.stencil.set(records.slice(0, 5));
        kernels.addFluxes(axis, weights, records[axis === 0 ? 2 : 6], records[6]);
      }
      kernels.blend(records[7], records[8], 2 / 3);
    },
  ],
  "the force, the filter and the tail": [() => ({}), (given) => {
    const { kernels, spec, indices, records, random, randoms } = given;
    kernels.setFilter(
      random() < 0 ? filterFactors(spec.order, 1.5, 8) : filterByLevel(indices, 2, 3, 0.5),
    );
    kernels.accelerate(records[0], randoms.map((random) => randomImpulse(spec, random)));
    return [...kernels.norms.map(Math.log1p)];
  }],
  "sparse rows": [
    () => ({ basis: "symmetric" }),
    ({ kernels, spec, indices, records, random, randoms }) => {
      const rowWith = (share) => {
        const entries = Int32Array.from(indices.level.keys()).filter(() =>
          Math.abs(random()) < share
        );
        return { entries, weights: Float64Array.from(entries, random) };
      };
      kernels.setRows([1, 1, 1].map(rowWith));
      const rows = [0.5, 0.7, 0.1, 1, 0.3].map(rowWith);
      kernels.setRows(rows);
      // The first row stays where it is, and the last three move.
      kernels.setRows(rows.with(1, rowWith(0)));
      kernels.rowAmounts.set(
        Array.from({ length: 5 * spec.lanes }, (_, i) => randoms[i % spec.lanes]()),
      );
      kernels.addRows(records[0], 1, 4);
      kernels.dotRows(records[0], 0, 3);
      kernels.dotRows(records[1], 3, 2);
      return [...kernels.rowProducts];
    },
  ],
  "scaled norms": [
    () => ({ basis: "symmetric", operators: [NORMS.name] }),
    ({ kernels, indices, records, random }) => {
      const norms = kernels.operator(NORMS);
      norms.set(indices.level.map(random), indices.level.map(() => +(random() > 0)));
      return [...norms.squared(records[1]).map(Math.log1p)];
    },
  ],
  "the movement of cells": [
    () => ({}),
    ({ kernels: { move }, spec: { lanes }, records, randoms }) => {
      move.copy(records[0], records[1]);
      move.gather(randoms.map((_, lane) => records[2 + lane % 3] + 8 * (lane ^ 1)), records[5]);
      move.copyCell(records[6] + 8, 8 * lanes, records[11], 8);
      move.copyCell(records[11], 8, records[7], 8 * lanes);
    },
  ],
};
