import assert from "node:assert/strict";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { loadCase } from "../../src/case/load.ts";
import { partition } from "../../src/domain/partition.ts";
import { nodeMemory } from "../../src/engine/capacity.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { LONG, nodeHere, plasma, scratch, transcript } from "./harness.ts";
import { startNatsServer } from "./nats_server.ts";

Deno.test("a node holds no memory of an earlier run, whether that finished or was dropped", async () => {
  const { Memory } = WebAssembly;
  const buffers = [];
  using stack = new DisposableStack();
  stack.defer(() => WebAssembly.Memory = Memory);
  WebAssembly.Memory = class extends Memory {
    constructor(limits) {
      super(limits);
      buffers.push(new WeakRef(this.buffer));
    }
  };
  await using server = await startNatsServer();
  await using folder = await scratch();
  await using _a = await nodeHere(server.url, folder.path, "a");
  await using _b = await nodeHere(server.url, folder.path, "b");
  const options = { nats: { url: server.url }, nodes: 2, out: folder.path, overwrite: true };
  let held = 0;
  const run = async (c, onProgress = () => {}) => {
    const earlier = buffers.splice(0);
    await runOnCluster(c, {
      ...options,
      onProgress() {
        held += earlier.filter((buffer) => buffer.deref()).length;
        onProgress();
      },
    }).finally(() => assert.ok(buffers.length >= 2));
  };
  await run(plasma([7]));
  await assert.rejects(run(LONG, () => assert.fail("dropped")), /dropped/);
  await run(plasma([7]));
  assert.equal(held, 0);
});

Deno.test("a run whose switch of basis would outgrow its node stops, and goes on on a larger", async () => {
  await using server = await startNatsServer();
  await using folder = await scratch();
  const c = await loadCase("landau", { set: ["constants.amplitude=0.3", "time.end=8"] });
  const resolved = prepare(c).case;
  const memory = nodeMemory(resolved, partition(c.domain.cells, [1]), 0, 1);
  const notices = transcript();
  const shared = { nats: server, out: folder.path, resume: true, onNotice: notices.line };
  await using _small = await nodeHere(server.url, folder.path, "small", { memory, group: "small" });
  const stopped = await runOnCluster(c, { ...shared, group: "small" });
  assert.equal(stopped.status, "stopped");
  assert.match(stopped.message, /must switch to the symmetric basis/);
  assert.doesNotMatch(notices.text, /going on/);

  await using _large = await nodeHere(server.url, folder.path, "large");
  assert.equal((await runOnCluster(c, shared)).status, "finished");
  assert.equal(notices.text.match(/switches to the symmetric/g)?.length, 1, notices.text);
});
