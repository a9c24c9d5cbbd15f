import { CELL_CHECKS } from "./cell_trials.ts";

for (const [name, check] of Object.entries(CELL_CHECKS)) {
  Deno.test(name, () => {
    for (const lanes of [2, 4, 8]) check({ kind: "wasm", lanes }, lanes === 4);
  });
}
