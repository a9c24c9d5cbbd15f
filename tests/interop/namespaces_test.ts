import assert from "node:assert/strict";
import { inNamespaces } from "./network.ts";

Deno.test("nodes in network namespaces of their own outlast a cut link", async () => {
  assert.deepEqual(await inNamespaces(new URL("./namespaces_scene.ts", import.meta.url)), {
    nodes: ["10.77.0.1", "10.77.0.2", "10.77.0.3"],
    sameBits: true,
  });
});
