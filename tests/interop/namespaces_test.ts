import assert from "node:assert/strict";
import { ROOT } from "../cli/larmor.ts";
import { natsServerProgram } from "../cluster/nats_server.ts";

Deno.test("nodes in network namespaces of their own outlast a cut link", async () => {
  // The whole scene has its own network and processes, and ends with its first process.
  const isolation = "--map-root-user --net --mount --pid --fork --kill-child --mount-proc";
  const scene = ["run", "-A", "--no-check", `${ROOT}tests/interop/namespaces_scene.ts`];
  const { code, stdout, stderr } = await new Deno.Command("unshare", {
    args: [...isolation.split(" "), Deno.execPath(), ...scene],
    env: { LARMOR_NATS_SERVER: await natsServerProgram(), NO_COLOR: "1" },
  }).output();
  const decoder = new TextDecoder();
  assert.equal(code, 0, decoder.decode(stderr));
  assert.deepEqual(JSON.parse(decoder.decode(stdout)), {
    nodes: ["10.77.0.2", "10.77.0.3", "10.77.0.4"],
    sameBits: true,
  });
});
