// Run by namespaces_test.ts in an empty network: a server on a bridge, and three nodes behind it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { startServerProcess } from "../../src/cluster/server/process.ts";
import { LARMOR } from "../cli/larmor.ts";
import { assertSameBits, follow, plasma, runAlone, scratch } from "../cluster/harness.ts";

/** Long enough for missed pings to end the node's connections. */
const CUT_MILLISECONDS = 20_000;

const ip = (command: string) => execFileSync("ip", command.split(" "));

assert.equal(Deno.pid, 1, "this must run in namespaces of its own");
execFileSync("mount", ["-t", "tmpfs", "tmpfs", "/run"]);
ip("link set lo up");
ip("link add switch up type bridge");
ip("address add 10.77.0.1/24 dev switch");

await using folder = await scratch();
await using stack = new AsyncDisposableStack();
const server = await startServerProcess({ folder: folder.path, host: "10.77.0.1" });
stack.defer(server.kill);
await Promise.all([2, 3, 4].map((host) => {
  ip(`netns add host${host}`);
  ip(`link add cable${host} up master switch type veth peer name eth0 netns host${host}`);
  ip(`-n host${host} address add 10.77.0.${host}/24 dev eth0`);
  ip(`-n host${host} link set eth0 up`);
  const node = ["node", "--nats", server.url, "--threads", "1", "--name", `10.77.0.${host}`];
  const child = new Deno.Command("ip", {
    args: ["netns", "exec", `host${host}`, Deno.execPath(), ...LARMOR, ...node],
    cwd: folder.path,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  return stack.use(follow(child)).log.until(/is ready/);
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
    if (!isCut) ip("link set cable3 down");
    isCut = true;
    cut.resolve();
  },
}).finally(() => isDone = true);
await Promise.race([cut.promise, running]);
await sleep(CUT_MILLISECONDS);
assert.ok(!isDone, "the run ended while the link was cut");
ip("link set cable3 up");
const result = await running;
assert.equal(result.stepsTaken, 1000);
await assertSameBits(result.location, await runAlone(c, `${folder.path}/alone`));
console.log(JSON.stringify({ nodes: result.nodes.map(({ name }) => name), sameBits: true }));
