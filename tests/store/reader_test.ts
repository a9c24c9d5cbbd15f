import assert from "node:assert/strict";
import * as fc from "fast-check";
import { openArray } from "zarr";
import * as zarrita from "zarrita";
import { Folder } from "../../src/store/folder.ts";
import { openStore, unfinishedNote } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { bits, files, line, plane, run, scratch, stopAt } from "../run/harness.ts";

const refusal = (message: RegExp) => ({ name: "InputError", message });

function serve(root: string) {
  const asked: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
    const key = new URL(url).pathname.slice(1);
    asked.push(key);
    if (key.startsWith("private")) return new Response(null, { status: 403 });
    const bytes = await new Folder(root).get(key);
    return new Response(bytes, { status: bytes ? 200 : 404 });
  });
  const url = `http://127.0.0.1:${server.addr.port}`;
  return { url, asked, [Symbol.asyncDispose]: () => server.shutdown() };
}

Deno.test("a store is read", async (test) => {
  using folder = scratch();
  const out = folder.path("run");
  await run(plane(), out, { tile: [4, 3] });
  await using server = serve(folder.path());
  const store = await openStore(out);

  await test.step("in any slice as in the whole", async () => {
    const { data, shape, dimensions } = await store.read("marginal_x");
    assert.deepEqual(dimensions, ["time", "species", "y", "x", "v_x"]);
    const ranges = shape.map((length) => fc.tuple(fc.nat(length), fc.nat(length)));
    const property = fc.asyncProperty(fc.tuple(...ranges), async (ends) => {
      const box = ends.map(([a, b]) => [Math.min(a, b), Math.max(a, b)] as const);
      const selection = Object.fromEntries(dimensions.map((name, axis) => [name, box[axis]]));
      const isInside = (index: number) =>
        box.every(([from, to], axis) => {
          const place = Math.floor(index / shape.slice(axis + 1).reduce((a, b) => a * b, 1));
          return from <= place % shape[axis] && place % shape[axis] < to;
        });
      const slice = await store.read("marginal_x", selection);
      assert.deepEqual(slice.data, data.filter((_, index) => isInside(index)));
    });
    await fc.assert(property, { seed: 2, numRuns: 40 });
  });

  await test.step("by species", async () => {
    const { mass } = (await store.history(["mass"])).species;
    const ions = await store.read("history/mass", { species: "ions ⁴He" });
    assert.deepEqual([mass[1], ions.dimensions], [ions.data, ["step"]]);
    assert.notDeepEqual(...(await store.history()).species.kinetic as [Float64Array, Float64Array]);
  });

  await test.step("over HTTP, fetching only the chunks needed", async () => {
    const remote = await openStore(`${server.url}/run/`);
    server.asked.length = 0;
    const selection = { time: -1, species: 1, y: 4, x: [3, 5] } as const;
    assert.deepEqual(
      await remote.read("density", selection),
      await store.read("density", selection),
    );
    assert.deepEqual(server.asked.sort(), ["run/density/4.1.0.0"]);
    const status = await readStatus(`${server.url}/run`);
    assert.deepEqual({ ...status, location: out }, await readStatus(out));
  });

  const names = ["time", "x", "B_z", "E_z", "density", "hermite", "history/kinetic"];
  assert.ok((await store.read("E_z")).data.every((value) => value === 0));

  await test.step("by zarrita", async () => {
    const root = zarrita.root(new zarrita.FetchStore(`${server.url}/run`));
    const get = async (name: string) =>
      zarrita.get(await zarrita.open.v2(root.resolve(name), { kind: "array" }));
    for (const name of names) {
      assert.deepEqual((await get(name)).data, (await store.read(name)).data);
    }
    assert.deepEqual([...(await get("species")).data], ["electrons", "ions ⁴He"]);
  });

  await test.step("by zarr.js", async () => {
    for (const name of names) {
      const array = await openArray({ store: `${server.url}/run`, path: name, mode: "r" });
      assert.deepEqual((await array.getRaw()).data, (await store.read(name)).data);
    }
  });

  await test.step("with a clear message for a wrong name or index", async () => {
    await assert.rejects(store.read("E"), refusal(/no array "E"; it has .*E_x/));
    await assert.rejects(store.history(["energy"]), refusal(/it has history\/time/));
    await assert.rejects(store.read("E_x", { z: 0 }), refusal(/no dimension "z"/));
    await assert.rejects(store.read("density", { species: "e" }), refusal(/has electrons, ions/));
    for (const time of [5, -6, 0.5, "last", [2, 1], [0, 6]] as const) {
      await assert.rejects(store.read("E_x", { time }), refusal(/indices are 0 to 4/));
    }
  });

  await test.step("never with a gap in place of a lost chunk", async () => {
    await Deno.remove(`${out}/E_x/0.0.0`);
    await Deno.truncate(`${out}/E_x/1.0.0`, 8);
    await assert.rejects(store.read("E_x", { time: 0 }), /E_x\/0.0.0 is missing/);
    await assert.rejects(store.read("E_x", { time: 1 }), /E_x\/1.0.0 does not match its checksum/);
  });
});

Deno.test("what is not a store gets a message that says what it is", async () => {
  using folder = scratch();
  await using server = serve(folder.path());
  await Deno.mkdir(folder.path("empty"));
  for (const key of ["other/notes", "zarr/.zgroup", "zarr/.zattrs", "sweep/sweep.json"]) {
    await new Folder(folder.path()).put(key, new TextEncoder().encode('{"format_version": 7}'));
  }
  for (
    const [location, message] of [
      [folder.path("missing"), /does not exist/],
      [folder.path("empty"), /is empty/],
      [folder.path("other"), /is not a Larmor store/],
      [folder.path("other/notes"), /is a file/],
      [folder.path("zarr"), /is a Zarr store, but not a Larmor store/],
      [folder.path("sweep"), /holds a sweep/],
      [`${server.url}/missing`, /holds no Larmor store/],
    ] as const
  ) {
    await assert.rejects(openStore(location), refusal(message));
    await assert.rejects(readStatus(location), refusal(message));
  }
  await assert.rejects(
    openStore(`${server.url}/private?token=secret`),
    ({ message }) => /answered 403/.test(message) && !message.includes("secret"),
  );
});

Deno.test("a newer format is neither read, resumed nor overwritten", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out);
  const metadata = await Deno.readTextFile(`${out}/.zmetadata`);
  await Deno.writeTextFile(`${out}/.zmetadata`, metadata.replace(/(format_version":)2/, "$13"));
  const before = await files(out);
  const newer = refusal(/store format 3, which is newer/);
  await assert.rejects(openStore(out), newer);
  await assert.rejects(run(line(), out, { resume: true }), newer);
  await assert.rejects(run(line(), out, { overwrite: true }), newer);
  assert.deepEqual(await files(out), before);
});

Deno.test("a stopped run is readable, and says that it is unfinished", async () => {
  using folder = scratch();
  await run(line(), folder.path("run"), stopAt(0.5));
  const store = await openStore(folder.path("run"));
  assert.deepEqual([...store.times], [0, 0.25, 0.5]);
  assert.match(unfinishedNote(store)!, /unfinished: it stopped at t = 0.5 of 2/);
});

Deno.test("a reader sees a live run grow, and only whole frames", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const stop = new AbortController();
  const c = line("time.end=1e4", "time.step=1e-3", "output.every=1", "output.checkpoint_every=1e4");
  const running = run(c, out, { signal: stop.signal, tile: [5] });
  const ended = running.then(() => assert.fail("the run ended before it was read"));
  ended.catch(() => {});
  try {
    for (const seen = new Set(); seen.size < 2;) {
      await Promise.race([ended, new Promise((resolve) => setTimeout(resolve, 100))]);
      const store = await openStore(out).catch(({ name }) => assert.equal(name, "InputError"));
      if (!store || seen.has(store.times.length)) continue;
      seen.add(store.times.length);
      assert.equal(store.attributes.status, "running");
      for (const name of Object.keys(store.arrays).filter((name) => store.arrays[name].shape[0])) {
        const last = await store.read(name, { [store.arrays[name].dimensions[0]]: -1 });
        assert.ok(last.data.every(Number.isFinite), name);
      }
    }
  } finally {
    stop.abort();
    await running;
  }
  assert.equal((await bits(out)).status, "stopped");
});
