// A node of `larmor run --nodes N`. Its orders come on standard input, whose end means that the
// run process has died without clearing up.

import process from "node:process";
import { createInterface } from "node:readline";
import { serveNode } from "../src/cluster/node/node.ts";
import type { LocalOrders } from "../src/cluster/coordinator/private_cluster.ts";

const input = createInterface({ input: process.stdin });
input.once("line", async (line) => {
  const { node, server }: LocalOrders = JSON.parse(line);
  input.once("close", () => {
    try {
      const pid = Number(Deno.readTextFileSync(server.pidFile));
      // Only the one node that can remove this file ends the server.
      Deno.removeSync(server.pidFile);
      if (pid > 0) Deno.kill(pid, "SIGKILL");
      Deno.removeSync(server.folder, { recursive: true });
    } finally {
      Deno.exit(1);
    }
  });
  const leave = new AbortController();
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => leave.abort());
  await serveNode({ ...node, signal: leave.signal, log: () => {} });
  Deno.exit();
});
