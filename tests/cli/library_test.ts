import assert from "node:assert/strict";
import * as larmor from "larmor";

Deno.test("the library exports exactly its public names", () => {
  assert.deepEqual(
    Object.keys(larmor),
    ["InputError", "RunError", "buildCase", "loadCase", "openStore", "runCase"],
  );
});

Deno.test("a script can follow a run, stop it, resume it and read its store", async () => {
  const out = await Deno.makeTempDir();
  try {
    const landau = await larmor.loadCase("landau", { set: ["time.end=20", "output.every=5"] });
    const controller = new AbortController();
    const onProgress = ({ step }) => step === 3 && controller.abort();
    const first = await larmor.runCase(landau, { out, onProgress, signal: controller.signal });
    assert.equal(first.status, "stopped");
    const second = await larmor.runCase(landau, { out, resume: true });
    assert.deepEqual([second.status, second.resumedFrom.step], ["finished", first.step]);
    const store = await larmor.openStore(out);
    assert.deepEqual([...store.times], [0, 5, 10, 15, 20]);
    assert.deepEqual(larmor.buildCase(store.attributes.case), store.attributes.case);
  } finally {
    await Deno.remove(out, { recursive: true });
  }
});
