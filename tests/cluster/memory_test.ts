import assert from "node:assert/strict";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { LONG, nodeHere, plasma, scratch } from "./harness.ts";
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
