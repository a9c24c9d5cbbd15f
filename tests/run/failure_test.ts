import assert from "node:assert/strict";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { bits, checkpoints, line, reference, run, scratch, watchChanges } from "./harness.ts";
import { runOnNodes } from "./memory_link.ts";

/** The unfiltered local basis does not survive a wave this deep. */
const DOOMED = [
  "constants.depth=0.9",
  "method.order=20",
  "method.convection=hll",
  "method.basis=local",
  "method.filter=false",
  "time.end=20",
  "output.every=0.02",
  "output.checkpoint_every=0.2",
];

Deno.test("a blow-up leaves every frame before it, and only sound checkpoints", async () => {
  using folder = scratch();
  const [one, two] = [folder.path("one"), folder.path("two")];
  let frames = 0;
  const onProgress = (progress: { frames: number }) => frames = progress.frames;
  const error = await run(line(...DOOMED), one, { onProgress }).catch((error) => error);
  assert.equal(error.name, "RunError");
  const { status, message, checkpoint, time } = await readStatus(one);
  assert.deepEqual([status, message], ["failed", error.message]);
  assert.ok(frames > 10);
  assert.equal((await openStore(one)).times.length, frames);
  assert.ok(checkpoint!.time <= time);
  const expected = await bits(one);

  await assert.rejects(runOnNodes(line(...DOOMED), { out: two, nodes: 2, tile: [7] }), error);
  assert.deepEqual(await bits(two), expected);

  // The same command fails again in the same way, and loses nothing.
  const kept = await checkpoints(one);
  await assert.rejects(run(line(...DOOMED), one, { resume: true }), error);
  assert.deepEqual([await bits(one), await checkpoints(one)], [expected, kept]);
});

Deno.test("a disk that fills at any kind of write is named, and loses nothing", async () => {
  using folder = scratch();
  const expected = await reference(line());
  for (const place of [/density\/6/, /step-.*\/0\.0/, /commit$/, /history/, /\.zmetadata/]) {
    const out = folder.path(place.source.replace(/\W/g, ""));
    await run(line("time.end=1"), out);
    {
      let isFull = false;
      using _ = watchChanges((change) => {
        if (!change.startsWith("write") || !(isFull ||= place.test(change.slice(6 + out.length)))) {
          return;
        }
        throw Object.assign(new Error("No space left on device"), { code: "ENOSPC" });
      });
      const failure = { name: "RunError", message: /cannot write .*: the disk is full/ };
      await assert.rejects(run(line(), out, { resume: true }), failure);
    }
    await bits(out);
    assert.ok((await run(line(), out, { resume: true })).resumedFrom!.time >= 1);
    assert.deepEqual(await bits(out), expected);
  }
});

Deno.test("the warnings of a run are told once and kept, across a resume", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const divergent = ["fields.model=maxwell", "domain.velocity_dimensions=3", "method.order=4"];
  const c = (end: number) => line(...divergent, 'fields.B=["sin(k*x)",0,0]', `time.end=${end}`);
  for (const end of [0.25, 0.5]) {
    const told: string[] = [];
    await run(c(end), out, { resume: true, onWarning: (warning) => told.push(warning) });
    assert.equal(told.filter((warning) => /div/i.test(warning)).length, 1);
    assert.deepEqual((await openStore(out)).attributes.warnings, told);
  }
});
