// A node of `larmor run --nodes N`. Its orders come on standard input, whose end means that the
// run process has died without clearing up.

import process from "node:process";
import { createInterface } from "node:readline";
import { serveNode } from "../src/cluster/node/node.ts";
import type { LocalOrders } from "../src/cluster/coordinator/private_cluster.ts";

const input = createInterface({ input: process.stdin });
input.once("line", async (line) => {
  const node: LocalOrders = JSON.parse(line);
  input.once("close", () => Deno.exit(1));
  const leave = new AbortController();
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => leave.abort());
  await serveNode({ ...node, signal: leave.signal, log: () => {} });
  Deno.exit();
});
