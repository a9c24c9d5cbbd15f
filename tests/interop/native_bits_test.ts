import assert from "node:assert/strict";
import { buildFailure, nativeBackend } from "../../src/kernels/backend.ts";
import { findCompiler } from "../../src/kernels/native/compiler.ts";
import { toolchainOf } from "../../src/kernels/native/library.ts";
import { drive, METHODS, stirred } from "../engine/drive.ts";
import { CELL_CHECKS } from "../kernels/cell_trials.ts";
import { ACTIONS, trial } from "../kernels/trials.ts";

const SETUPS = [
  { basis: "uniform", orders: [6, 4, 5], anisotropic: true, drifting: true, reach: 3, seed: 1 },
  { basis: "local", orders: [60], seed: 2, wide: true },
  { basis: "symmetric", orders: [30, 12, 12], anisotropic: true, moved: true, reach: 3, seed: 3 },
];

/** It builds afresh, so that nothing passes on the strength of an earlier build. */
function backendOf(compiler, lanes) {
  return nativeBackend({ ...toolchainOf(findCompiler(compiler)), cache: undefined }, lanes);
}

// A compiler splits the vectors that are wider than the processor's.
for (const [compiler, lanes] of [["gcc", 2], ["gcc", 4], ["gcc", 8], ["clang", 4], ["clang", 8]]) {
  Deno.test(`${compiler} gives every kernel the bits of WebAssembly on ${lanes} lanes`, () => {
    const native = backendOf(compiler, lanes);
    // Split vectors take long to compile, and one setup has all the operations.
    for (const setup of SETUPS.slice(0, lanes === 8 ? 1 : undefined)) {
      for (const [name, [suit, act]] of Object.entries(ACTIONS)) {
        const suited = { ...setup, ...suit(setup) };
        const [wide, narrow] = [lanes, 2].map((lanes) =>
          trial({ kind: "wasm", lanes }, suited, act)
        );
        const label = `${name} with ${JSON.stringify(suited)}`;
        assert.deepEqual(trial(native, suited, act), wide, label);
        // Only movement crosses lanes.
        if (name !== "the movement of cells") assert.deepEqual(wide.slice(0, 2), narrow, label);
      }
    }
    for (const check of Object.values(CELL_CHECKS)) check(native, lanes === 4);
    assert.equal(buildFailure(native), "");
  });
}

for (const [compiler, lanes] of [["gcc", 4], ["clang", 8]]) {
  Deno.test(`${compiler} gives whole runs the bits of WebAssembly on ${lanes} lanes`, async () => {
    const native = backendOf(compiler, lanes);
    for (const method of [...Object.values(METHODS), { basis: "symmetric", order: 12 }]) {
      const data = stirred([7, 5], method, 0.1);
      assert.deepEqual((await drive(data, native)).rows, (await drive(data)).rows);
    }
    assert.equal(buildFailure(native), "");
  });
}
