import assert from "node:assert/strict";
import { openSession } from "../../src/run/session.ts";
import { readStatus } from "../../src/store/status.ts";
import { changeRecord, line, run, scratch } from "./harness.ts";

for (const status of ["stopped", "failed"]) {
  Deno.test(`a run that ends as ${status} names its newest checkpoint, even one not yet announced`, async () => {
    using folder = scratch();
    const out = folder.path("run");
    const stop = new AbortController();
    const { step } = await run(line(), out, {
      signal: stop.signal,
      onProgress({ time }) {
        if (time > 1) stop.abort();
      },
    });
    const session = await openSession({ case: line(), out, resume: true });
    const { epoch } = await session.plan({ tile: [13], owners: [0] });
    const earlier = { step: 1, time: 0.1 };
    await changeRecord(out, { epoch, checkpoint: earlier });
    assert.deepEqual((await readStatus(out)).checkpoint, earlier);
    await session.close({ status, message: "the nodes are gone" });
    assert.equal((await readStatus(out)).checkpoint.step, step);
  });
}
