// Cell programs and exact sums against plain JavaScript, bit for bit, on any back end.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { loaderOf } from "../../src/kernels/backend.ts";
import { CellKernels, cellWorkspaceBytes } from "../../src/kernels/cells/cell_kernels.ts";
import { Arena, BASIS_SLOTS } from "../../src/kernels/record.ts";
import { sharedMemory } from "../../src/kernels/wasm/encoding.ts";
import { BINS, ExactSums } from "../../src/scheme/memory/exact_sums.ts";

const CELLS = 1200;

function bench(backend, wide) {
  const arena = new Arena(wide ? 2 ** 32 : 0);
  const work = { address: arena.take(cellWorkspaceBytes(1)), bytes: cellWorkspaceBytes(1) };
  const memory = sharedMemory(arena.end + 2 ** 18);
  const array = (Kind = Float64Array) => new Kind(memory.buffer, arena.take(8 * CELLS), CELLS);
  return { array, kernels: new CellKernels(loaderOf(backend), backend.lanes, memory, work) };
}

function generator(state) {
  return () => (state = state * 48271 % 2147483647) / 2 ** 30 - 1;
}

const ranges = fc.tuple(fc.nat(40), fc.oneof(fc.nat(10), fc.nat(1100)))
  .map(([firstCell, more]) => ({ firstCell, endCell: firstCell + 1 + more }));
const seeds = fc.integer({ min: 1, max: 2 ** 30 });

export function checkFormulas(backend, wide = false) {
  const { array, kernels } = bench(backend, wide);
  const [a, b, neighbours] = [array(), array(), array(Int32Array)];
  const loop = kernels.overCells("trial", (k) => {
    const [x, y, z] = [k.read(a), k.read(b), k.readBeside(b, neighbours, 1, 0)];
    const given = k.given((factor) => factor);
    const first = k.of`-${x} * ${given} - ${y} / (1 + abs(${z})) - sqrt(max(${x}, 1e-2)) * ${0.3}`;
    k.write(
      a,
      k.of`${x} < ${y} ? ${first} : trunc(3 * ${z}) == 0 ? min(${x}, ${z}) : ${y} > 0 ? 2.5 : ${y}`,
    );
  });
  fc.assert(
    fc.property(ranges, seeds, (range, seed) => {
      const random = generator(seed);
      for (const values of [a, b]) values.set(values.map(random));
      neighbours.set(neighbours.map(() => (1 + random()) / 2 * CELLS));
      const expected = a.map((x, cell) => {
        if (cell < range.firstCell || cell >= range.endCell) return x;
        const [y, z] = [b[cell], b[neighbours[cell]]];
        const first = -x * seed - y / (1 + Math.abs(z)) - Math.sqrt(Math.max(x, 1e-2)) * 0.3;
        return x < y ? first : Math.trunc(3 * z) === 0 ? Math.min(x, z) : y > 0 ? 2.5 : y;
      });
      loop(range, seed);
      assert.deepEqual(a.slice(), expected);
    }),
    { seed: 1, numRuns: 30 },
  );
}

/** Every slot sees a cell's old value, and the cell is changed once, however many slots hold it. */
export function checkRecords(backend, wide = false) {
  const { lanes } = backend;
  const { array, kernels } = bench(backend, wide);
  const [values, records, byLane] = [array(), array(), array()];
  const slots = { cellOfSlot: array(Int32Array), slotOfCell: array(Int32Array) };
  const [groups, cells, length] = [5, 7, (BASIS_SLOTS + 1) * lanes];
  const random = generator(5);
  values.set(values.map(random));
  for (let slot = 0; slot < groups * lanes; slot++) {
    slots.slotOfCell[slots.cellOfSlot[slot] = slot * slot % cells] = slot;
  }
  const old = values.slice();
  kernels.overRecords("trial", { slots, first: records.byteOffset, bytes: 8 * length }, (k) => {
    k.setByLane(byLane, 1, k.read(values));
    k.call(() => byLane.set(byLane.map((number) => 2 * number)));
    k.setCoefficient(0, k.of`${k.byLane(byLane, 1)} + ${k.read(values)}`);
    k.write(values, k.of`${k.coefficient(0)} + 1`);
  })(0, groups);
  const held = slots.cellOfSlot.slice(0, groups * lanes);
  held.forEach((cell, slot) => {
    const place = Math.floor(slot / lanes) * length + BASIS_SLOTS * lanes + slot % lanes;
    assert.equal(records[place], 3 * old[cell]);
  });
  assert.deepEqual(values.slice(), old.map((x, cell) => held.includes(cell) ? 3 * x + 1 : x));
}

export function checkSums(backend, wide = false) {
  const { array, kernels } = bench(backend, wide);
  const vector = [array(), array(), array()];
  const [x, y, z] = vector;
  const odd = fc.constantFrom(0, 0, 0, 0, 1e-200, 1e100, 1e200, NaN, -Infinity);
  const scales = fc.tuple(fc.integer({ min: -420, max: 200 }), fc.constantFrom(0, 10, 60, 200));
  fc.assert(
    fc.property(ranges, seeds, scales, odd, (range, seed, [middle, spread], outlier) => {
      const random = generator(seed);
      for (const values of vector) {
        values.set(values.map(() => random() * 2 ** (middle + spread * random())));
      }
      x[range.firstCell + seed % 12] = outlier;
      const shift = seed % 2 * y[0];
      const fast = new ExactSums(new Float64Array(3 * BINS), kernels.digits);
      fast.addCells(0, x, range, shift);
      fast.addSquares(1, x, range, shift);
      fast.addSquaredLengths(2, vector, range);
      const plain = new ExactSums(new Float64Array(3 * BINS));
      for (let cell = range.firstCell; cell < range.endCell; cell++) {
        plain.add(0, x[cell] - shift);
        plain.add(1, (x[cell] - shift) * (x[cell] - shift));
        plain.add(2, x[cell] * x[cell] + y[cell] * y[cell] + z[cell] * z[cell]);
      }
      assert.deepEqual(fast.bins, plain.bins);
    }),
    { seed: 1, numRuns: 150 },
  );
}

export const CELL_CHECKS = {
  "a cell program rounds as JavaScript, and writes only its cells": checkFormulas,
  "a record program changes a cell once": checkRecords,
  "the sums of whole tiles have the digits of single terms": checkSums,
};
