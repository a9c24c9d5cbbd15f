import assert from "node:assert/strict";
import { runFaults } from "../faults/main.ts";

Deno.test("a few seeded faults, on standing nodes and in a batch job", async () => {
  assert.equal((await runFaults({ faults: 16, jobs: 2 })).length, 16);
});
