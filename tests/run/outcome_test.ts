import assert from "node:assert/strict";
import { openSession } from "../../src/run/session.ts";
import { readStatus } from "../../src/store/status.ts";
import { line, run, scratch } from "./harness.ts";

for (const status of ["stopped", "failed"]) {
  Deno.test(`a run that ends as ${status} names its newest checkpoint, even one not yet announced`, async () => {
    using folder = scratch();
    const out = folder.path("run");
    const stop = new AbortController();
    let earlier;
    const { step } = await run(line(), out, {
      signal: stop.signal,
      onProgress({ time }) {
        if (time > 1) stop.abort();
      },
    });
    for (const file of [".zattrs", ".zmetadata"]) {
      const document = JSON.parse(await Deno.readTextFile(`${out}/${file}`));
      earlier = (document.metadata?.[".zattrs"] ?? document).checkpoint = { step: 1, time: 0.1 };
      await Deno.writeTextFile(`${out}/${file}`, JSON.stringify(document));
    }
    assert.deepEqual((await readStatus(out)).checkpoint, earlier);

    const session = await openSession({ case: line(), out, resume: true });
    await session.plan({ tile: [13], owners: [0] });
    await session.close({ status, message: "the nodes are gone" });
    assert.equal((await readStatus(out)).checkpoint.step, step);
  });
}
