// What users and later versions add to a store.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { buildCase } from "../../src/case/load.ts";
import { decodeJson, encodeJson } from "../../src/store/backend.ts";
import { checkpointKey, readCommit } from "../../src/store/checkpoints.ts";
import { Folder } from "../../src/store/folder.ts";
import { arraysOfFormat1 } from "../../src/store/format_1.ts";
import { readMetadata } from "../../src/store/metadata.ts";
import { openStore } from "../../src/store/reader.ts";
import { RECORD_KEY } from "../../src/store/record.ts";
import { seal } from "../../src/store/sealed.ts";
import { verifyStore } from "../../src/store/verify.ts";
import { arrayDocuments, bytesOf, encodeConsolidated } from "../../src/store/zarr.ts";
import { checkpoints, copyStore, files, line, run, scratch, stopAt } from "./harness.ts";

const fixture = (name: string) => fileURLToPath(new URL(`../store/${name}`, import.meta.url));
const consolidated = async (out: string) => (await readMetadata(new Folder(out))).documents;

/** Adds a 1D array as xarray does, which also replaces the root attributes. */
async function addArray(out: string, path: string, dimension: string, length: number) {
  const folder = new Folder(out);
  const array = {
    path,
    description: "",
    dimensions: [dimension],
    shape: [length],
    chunks: [length],
  };
  const added = { ...arrayDocuments(array), ".zattrs": { author: "me" } };
  await folder.put(".zmetadata", encodeConsolidated({ ...await consolidated(out), ...added }));
  for (const [key, document] of Object.entries(added)) await folder.put(key, encodeJson(document));
  await folder.put(`${path}/0`, bytesOf(new Float64Array(length).fill(7)));
}

Deno.test("a user's arrays and attributes outlast a resume and --overwrite, in either format", async () => {
  using folder = scratch();
  await run(line(), folder.path("2"), stopAt(1));
  await copyStore(fixture("format-1"), folder.path("1"));
  for (const out of ["1", "2"].map(folder.path)) {
    const { attributes, times } = await openStore(out);
    const c = buildCase(attributes.case);
    await addArray(out, "profile", "x", c.domain.cells[0]);
    await addArray(out, "peak", "time", times.length);
    await addArray(out, "hermite", "mode", 3);
    await new Folder(out).put("density/2024", encodeJson("notes"));
    const mine = async () =>
      Object.entries(await files(out)).filter(([key]) =>
        /^(profile|peak|hermite)\/|2024$/.test(key)
      ).sort();
    const before = await mine();
    assert.deepEqual((await openStore(out)).attributes, attributes);

    for (const options of [{ resume: true }, { overwrite: true }]) {
      assert.equal((await run(c, out, options)).status, "finished");
      assert.deepEqual(await mine(), before);
      const store = await openStore(out);
      assert.ok((await store.read("profile")).data.every((value) => value === 7));
      // xarray would refuse the store if two lengths of time were listed.
      assert.ok(!("peak" in store.arrays));
      const { author, status } = (await consolidated(out))[".zattrs"];
      assert.deepEqual([author, status], ["me", "finished"]);
    }
    const whole = await files(out);
    const wider = { ...c, output: { ...c.output, coefficients: true } };
    await assert.rejects(
      run(wider, out, { overwrite: true }),
      /hermite is not known to be Larmor's/,
    );
    assert.deepEqual(await files(out), whole);
  }
});

Deno.test("the arrays that a store of format 1 is taken to own are those that it has", async () => {
  for (const name of ["format-1", "format-1-plane"]) {
    const { attributes, documents } = await readMetadata(new Folder(fixture(name)));
    const listed = Object.entries(documents).filter(([key]) => key.endsWith("/.zarray"))
      .map(([key, { shape }]) => [key.replace("/.zarray", ""), shape.length]);
    assert.deepEqual(arraysOfFormat1(attributes.case), Object.fromEntries(listed));
  }
});

/** Makes a store look as if the version that wrote it had not known these arrays. */
async function forget(out: string, paths: string[]) {
  const folder = new Folder(out);
  const { attributes, documents, own } = await readMetadata(folder);
  for (const path of paths) {
    await folder.removeFolder(path);
    delete own[path];
    for (const file of [".zarray", ".zattrs"]) delete documents[`${path}/${file}`];
  }
  await folder.put(RECORD_KEY, await seal({ attributes, arrays: own }));
  await folder.put(".zmetadata", encodeConsolidated(documents));
  for (const name of await checkpoints(out)) {
    const commit = (await readCommit(folder, name))!;
    commit.arrays = commit.arrays!.filter(({ path }) => !paths.includes(path));
    for (const tail of commit.tails.arrays) if (paths.includes(tail.path)) tail.path = "unknown";
    await folder.put(checkpointKey(name, "commit"), await seal(commit));
  }
}

Deno.test("arrays that a store lacks are added by a resume, with NaN before it", async () => {
  using folder = scratch();
  const [out, straight] = [folder.path("run"), folder.path("straight")];
  const c = line(`time.step=${2 ** -10}`, "time.end=1.5", "output.checkpoint_every=9");
  const { step, frames } = await run(c, out, stopAt(1.1));
  const added = { "history/total": step + 1, "history/kinetic": step + 1, density: frames, x: 0 };
  await forget(out, Object.keys(added));
  await run(c, out, { resume: true, ...stopAt(1.3) });
  await run(c, out, { resume: true });
  await run(c, straight);
  const [store, expected] = [await openStore(out), await openStore(straight)];
  for (const [path, rows] of Object.entries(added)) {
    const { data, shape } = await expected.read(path);
    assert.deepEqual(
      (await store.read(path)).data,
      data.fill(NaN, 0, rows * data.length / shape[0]),
      path,
    );
  }
  assert.deepEqual((await verifyStore(out)).damaged, []);
});

Deno.test("a resume adds no chunk to an array that has been encoded anew", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out, stopAt(0.3));
  const store = new Folder(out);
  const document = decodeJson<object>(await store.get("density/.zarray"));
  for (
    const change of [{ compressor: { id: "blosc" } }, { dtype: "<f4" }, { chunks: [9, 2, 13] }]
  ) {
    await store.put("density/.zarray", encodeJson({ ...document, ...change }));
    const before = await files(out);
    await assert.rejects(
      run(line(), out, { resume: true }),
      /density, which has been recompressed/,
    );
    assert.deepEqual(await files(out), before);
  }
});
