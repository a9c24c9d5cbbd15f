import assert from "node:assert/strict";
import * as larmor from "larmor";

Deno.test("the library exports exactly its public names", () => {
  assert.deepEqual(
    Object.keys(larmor),
    [
      "InputError",
      "RunError",
      "buildCase",
      "fitStore",
      "loadCase",
      "openStore",
      "readQuantity",
      "runCase",
    ],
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

Deno.test("any wrong argument of any function gives an InputError that names the call", async () => {
  const folder = await Deno.makeTempDir();
  try {
    const c = await larmor.loadCase("landau", { set: ["time.end=1", "output.every=0.25"] });
    await larmor.runCase(c, { out: `${folder}/run` });
    const store = await larmor.openStore(`${folder}/run`);
    const out = `${folder}/unused`;
    const calls = [
      [larmor.loadCase, "landau", { set: [] }],
      [larmor.buildCase, c, { name: "a", set: [] }],
      [larmor.runCase, c, { out, tile: [4], signal: new AbortController().signal, onStart() {} }],
      [larmor.openStore, store.location],
      [store.read, "E_x", {}],
      [store.history, ["time"]],
      [larmor.fitStore, store, { quantity: "E_x", mode: [1], species: "electrons" }],
      [larmor.readQuantity, store, "potential", { species: "electrons" }],
    ];
    const refused = (call) =>
      assert.rejects(async () => await call(), (error) => error instanceof larmor.InputError);
    for (const [call, ...good] of calls) {
      for (const [i, argument] of good.entries()) {
        for (const wrong of [7, true, [7n], () => {}]) {
          await refused(() => call(...good.with(i, wrong)));
        }
        if (i === 0 || typeof argument !== "object") continue;
        for (const key of Object.keys(argument)) {
          await refused(() => call(...good.with(i, { ...argument, [key]: 7 })));
        }
      }
    }
    await assert.rejects(larmor.runCase(c), /runCase: the last argument is missing.*\{ out \}/);
    await assert.rejects(larmor.runCase("landau", { out }), /loadCase.*not "landau"/);
    await assert.rejects(larmor.runCase(Promise.resolve(c), { out }), /is a promise; await it/);
    await refused(() => larmor.runCase({ ...c, species: [{ name: "e" }] }, { out }));
    assert.deepEqual([...Deno.readDirSync(folder)].map(({ name }) => name), ["run"]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
