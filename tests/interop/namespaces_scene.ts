// Run by namespaces_test.ts in an empty network: a server on a bridge, and three nodes behind it.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { startServerProcess } from "../../src/cluster/server/process.ts";
import { LARMOR } from "../cli/larmor.ts";
import { assertSameBits, plasma, runAlone, scratch } from "../cluster/harness.ts";
import { BRIDGE, makeHosts } from "./network.ts";

/** Long enough for missed pings to end the node's connections. */
const CUT_MILLISECONDS = 20_000;

const hosts = makeHosts(3);
await using folder = await scratch();
await using stack = new AsyncDisposableStack();
const server = await startServerProcess({ folder: folder.path, host: BRIDGE });
stack.defer(server.kill);
await Promise.all(hosts.map((host) => {
  const node = ["node", "--nats", server.url, "--threads", "1", "--name", host.address];
  const child = host.spawn([Deno.execPath(), ...LARMOR, ...node], { cwd: folder.path });
  return stack.use(child).log.until(/is ready/);
}));

const c = plasma([11, 7], ["time.end=20", "output.every=5"]);
const cut = Promise.withResolvers<void>();
let [isCut, isDone] = [false, false];
const running = runOnCluster(c, {
  nats: { url: server.url },
  nodes: 3,
  out: `${folder.path}/nodes`,
  nodeTimeoutSeconds: 90,
  onProgress() {
    if (!isCut) hosts[1].cut();
    isCut = true;
    cut.resolve();
  },
}).finally(() => isDone = true);
await Promise.race([cut.promise, running]);
await sleep(CUT_MILLISECONDS);
assert.ok(!isDone, "the run ended while the link was cut");
hosts[1].mend();
const result = await running;
assert.equal(result.stepsTaken, 1000);
await assertSameBits(result.location, await runAlone(c, `${folder.path}/alone`));
console.log(JSON.stringify({ nodes: result.nodes.map(({ name }) => name), sameBits: true }));
