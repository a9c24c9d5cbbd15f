import assert from "node:assert/strict";
import { Claim } from "../../src/store/claim.ts";
import { Folder } from "../../src/store/folder.ts";
import { bits, checkpoints, copyStore, files, line, run, scratch, stopAt } from "../run/harness.ts";

const LEADS_OUT = /is a symbolic link that leads out of the store/;

Deno.test("no operation on a folder follows a link out of it", async () => {
  using root = scratch();
  const [store, outside] = [new Folder(root.path("store")), new Folder(root.path("store2"))];
  const bytes = Uint8Array.of(1);
  await store.put("real/file", bytes);
  await outside.put("deep/file", bytes);
  const before = await files(outside.location);
  const targets = {
    absolute: outside.location,
    "real/relative": "../../store2",
    chain: "absolute",
  };
  for (const [link, target] of Object.entries({ ...targets, dangling: root.path("none") })) {
    await Deno.symlink(target, root.path(`store/${link}`));
    for (
      const operation of [
        () => store.get(`${link}/deep/file`),
        () => store.put(`${link}/new/file`, bytes),
        () => store.create(`${link}/file`, bytes),
        () => store.list(`${link}/`),
        () => store.delete([`${link}/deep/file`]),
        () => store.makeFolder(`${link}/new`),
        () => store.removeFolder(`${link}/deep`),
        () => new Folder(store.location, { staging: `${link}/deep` }).put("file", bytes),
      ]
    ) await assert.rejects(operation, LEADS_OUT, `${link}: ${operation}`);
  }
  await store.removeFolder("real");
  assert.deepEqual(await files(outside.location), before);
  assert.deepEqual(await outside.children(""), ["deep"]);

  await store.put("real/file", bytes);
  await Deno.symlink("real", root.path("store/inside"));
  await Deno.symlink("store", root.path("alias"));
  assert.deepEqual(await new Folder(root.path("alias")).get("inside/file"), bytes);
});

Deno.test("a run is refused before it changes a store with a link out of it", async () => {
  using root = scratch();
  const whole = root.path("whole");
  await run(line(), whole, stopAt(1));
  const expected = await bits(whole);
  for (const [index, name] of ["density", "history", "checkpoints", "writers"].entries()) {
    const [out, moved] = [root.path(`run-${index}`), root.path(`moved-${index}`)];
    await copyStore(whole, out);
    await Deno.rename(`${out}/${name}`, moved);
    await Deno.symlink(moved, `${out}/${name}`);
    const before = await files(moved);
    for (const options of [{ resume: true }, { overwrite: true }]) {
      await assert.rejects(run(line(), out, options), LEADS_OUT);
    }
    assert.deepEqual(await files(moved), before);
    assert.deepEqual(await bits(out), expected);
    assert.equal((await checkpoints(name === "checkpoints" ? whole : out)).length, 2);
  }
});

Deno.test("a link or a rename that NFS repeats after it has worked is no failure", async () => {
  using root = scratch();
  const folder = new Folder(root.path("store"));
  const { link, rename, renameSync } = Deno;
  Object.assign(Deno, {
    link: async (from, to) => (await link(from, to), await link(from, to)),
    rename: async (from, to) => (await rename(from, to), await rename(from, to)),
    renameSync: (from, to) => (renameSync(from, to), renameSync(from, to)),
  });
  try {
    const claims = await Promise.allSettled([1, 2, 3].map(() => Claim.take(folder, 1)));
    const won = claims.filter((claim) => claim.status === "fulfilled");
    assert.equal(won.length, 1);
    await won[0].value.release();
    const large = new Uint8Array(100_000).fill(7);
    await folder.put("large", large);
    assert.deepEqual(await folder.get("large"), large);
    assert.equal((await run(line("time.end=1.5"), root.path("run"))).status, "finished");
  } finally {
    Object.assign(Deno, { link, rename, renameSync });
  }
});
