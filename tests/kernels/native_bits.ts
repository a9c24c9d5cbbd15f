import assert from "node:assert/strict";
import { buildFailure, nativeBackend } from "../../src/kernels/backend.ts";
import { findCompiler } from "../../src/kernels/native/compiler.ts";
import { toolchainOf } from "../../src/kernels/native/library.ts";
import { ACTIONS, trial } from "./trials.ts";

/** Every kernel, built by this compiler at this width, gives the bits of two-lane WebAssembly. */
export function compareWithWasm(compiler, lanes, setups) {
  const native = nativeBackend({ ...toolchainOf(findCompiler(compiler)), cache: undefined }, lanes);
  for (const setup of setups) {
    for (const [name, [suit, act]] of Object.entries(ACTIONS)) {
      const suited = { ...setup, ...suit(setup) };
      const [wide, narrow] = [lanes, 2].map((lanes) => trial({ kind: "wasm", lanes }, suited, act));
      const label = `${name} with ${JSON.stringify(suited)}`;
      assert.deepEqual(trial(native, suited, act), wide, label);
      assert.equal(buildFailure(native), "");
      // Only movement crosses lanes.
      if (name !== "the movement of cells") assert.deepEqual(wide.slice(0, 2), narrow, label);
    }
  }
}
