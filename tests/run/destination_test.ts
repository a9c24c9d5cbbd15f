import assert from "node:assert/strict";
import { partition } from "../../src/domain/partition.ts";
import { runNode } from "../../src/run/node.ts";
import { openSession } from "../../src/run/session.ts";
import { Folder } from "../../src/store/folder.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { bits, files, line, plane, reference, run, scratch } from "./harness.ts";

const refusal = (message: RegExp) => ({ name: "InputError", message });
const text = (content: string) => new TextEncoder().encode(content);

Deno.test("bad input creates no store, and spoils none even with --overwrite", async () => {
  using folder = scratch();
  await run(line(), folder.path("old"));
  const before = await files(folder.path());
  for (const out of [folder.path("new"), folder.path("old")]) {
    for (
      const [c, options] of [
        [line("constants.depth=2"), {}],
        [line("time.step=2", "output.every=2"), {}],
        [line(), { tile: [4, 4] }],
        [line(), { tile: [0] }],
        [line(), { threads: 0 }],
        [line(), { resume: true }],
      ] as const
    ) await assert.rejects(run(c, out, { overwrite: true, ...options as object }), refusal(/./));
  }
  assert.deepEqual(await new Folder(folder.path()).children(""), ["old"]);
  assert.deepEqual(await files(folder.path()), before);
});

Deno.test("a destination that cannot hold a store is refused", async () => {
  using folder = scratch();
  await Deno.writeTextFile(folder.path("file"), "notes");
  for (const out of [folder.path("file"), folder.path("file/run")]) {
    await assert.rejects(run(line(), out, { overwrite: true }), refusal(/is a file/));
  }
  await assert.rejects(run(line(), "http://127.0.0.1/run"), refusal(/can only be read/));
  await assert.rejects(run(line(), "gs://bucket/run"), refusal(/not a kind of store/));
  await assert.rejects(run(line(), ""), refusal(/is empty/));
});

Deno.test("--overwrite replaces all of an earlier run, and none of a user's files", async () => {
  using folder = scratch();
  const [out, fresh] = [folder.path("run"), folder.path("fresh")];
  await run(plane(), out, { tile: [4, 4] });
  const own = ["figure.png", "density/notes.txt", "checkpoints/notes.txt", "mine/0.0"];
  for (const key of own) await new Folder(out).put(key, text(key));
  const before = await files(out);
  await assert.rejects(run(line(), out), refusal(/already holds a finished run of plane/));
  assert.deepEqual(await files(out), before);

  await run(line(), out, { overwrite: true });
  await run(line(), fresh);
  const names = async (store: string) =>
    Object.keys(await files(store)).map((key) => key.replace(/-[12](\/|$)/, "$1"));
  assert.deepEqual((await names(out)).sort(), [...await names(fresh), ...own].sort());
  assert.deepEqual(await bits(out), await bits(fresh));
});

Deno.test("a folder of other things is written to only on request, and only beside them", async () => {
  using folder = scratch();
  const out = folder.path("thesis");
  await new Folder(out).put("chapter.tex", text("plasma"));
  await assert.rejects(run(line(), out), refusal(/not empty.*chapter.tex.*--overwrite/));
  await assert.rejects(run(line(), out, { resume: true }), refusal(/not empty/));
  await run(line(), out, { overwrite: true });
  assert.equal(await Deno.readTextFile(`${out}/chapter.tex`), "plasma");

  for (const key of ["history/0", "checkpoints/step-1-1/a", ".zgroup", "sweep.json", "writers/a"]) {
    const other = folder.path(key.replaceAll("/", "-"));
    await new Folder(other).put(key, text("{}"));
    await assert.rejects(run(line(), other, { overwrite: true }), refusal(/remove it yourself/));
    assert.deepEqual(Object.keys(await files(other)), [key]);
  }
});

Deno.test("of runs that start together, one gets the store", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const sessions = await Promise.all([1, 2, 3].map(() => openSession({ case: line(), out })));
  const plans = await Promise.allSettled(sessions.map((one) => one.plan(partition([13], [1]))));
  const losers = plans.filter((plan) => plan.status === "rejected");
  assert.equal(losers.length, 2);
  for (const { reason } of losers) assert.match(reason.message, /another live run/);
  const { status, alive, frames, writer } = await readStatus(out);
  assert.deepEqual([status, alive, frames, writer?.pid], ["running", true, 0, Deno.pid]);
  await assert.rejects(openStore(out), refusal(/no frames yet/));

  await runNode({ plan: plans.find((plan) => plan.status === "fulfilled")!.value, threads: 1 });
  await Promise.all(sessions.map((session) => session.close()));
  assert.deepEqual(await bits(out), await reference(line()));
  assert.equal((await readStatus(out)).alive, false);
});

Deno.test("a writer on another machine is refused while it beats, and replaced when silent", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line("time.end=1"), out);
  const beat = (date: Date) =>
    new Folder(out).put(
      "writers/claim-1",
      text(JSON.stringify({ epoch: 1, token: "t", host: "far", pid: 7, heartbeat: date })),
    );
  await beat(new Date(Date.now() - 1000));
  let beating;
  const onWarning = () => beating = beat(new Date());
  await assert.rejects(run(line(), out, { resume: true, onWarning }), /process 7 on far/);
  await beating;
  await beat(new Date(Date.now() - 3_600_000));
  assert.equal((await run(line(), out, { resume: true })).resumedFrom?.time, 1);
});

Deno.test("a node that sees another folder, or has an old plan, does not start", async () => {
  using folder = scratch();
  const session = await openSession({ case: line(), out: folder.path("run") });
  const old = await session.plan(partition([13], [1]));
  const elsewhere = { ...await session.plan(partition([13], [1])), location: folder.path("other") };
  for (const plan of [old, elsewhere]) {
    await assert.rejects(runNode({ plan, threads: 1 }), /shared file system/);
  }
  await session.close({ status: "stopped", message: "too few nodes" });
  const { status, message } = await readStatus(folder.path("run"));
  assert.deepEqual([status, message], ["stopped", "too few nodes"]);
  assert.deepEqual(await new Folder(folder.path()).children(""), ["run"]);
});
