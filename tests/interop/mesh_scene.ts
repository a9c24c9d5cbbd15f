// mesh_scene.ts RANKS mesh|one SETTING...: a batch job with a host for each rank. It prints the
// bytes of a step through its busiest server and link, as the kernel counts them.
import assert from "node:assert/strict";
import { LARMOR } from "../cli/larmor.ts";
import { scratch } from "../cluster/harness.ts";
import { ip, makeHosts, rankVariables } from "./network.ts";

/** The counters are read within a step of the reports that bound these. */
const STEPS = 30;

const [size, servers, ...settings] = Deno.args;
const hosts = makeHosts(Number(size));
await using folder = await scratch();
await using stack = new AsyncDisposableStack();
if (servers === "one") {
  // A firewall that opens only the port for clients.
  for (const { name } of hosts) ip(`-n ${name} rule add ipproto tcp dport 6222 prohibit`);
}
const ranks = hosts.map((host, rank) => {
  const flags = ["--batch", "--json", "--threads=1", ...settings.map((one) => `--set=${one}`)];
  const env = {
    ...rankVariables(1, rank, hosts.length),
    TMPDIR: folder.path,
    LARMOR_KERNELS: "wasm",
  };
  const command = [Deno.execPath(), ...LARMOR, "run", "orszag-tang", ...flags];
  return stack.use(host.spawn(command, { cwd: folder.path, env }));
});
const { log } = ranks[0];

async function countAfter(least: number) {
  const latest = () => Number([...log.text.matchAll(/"progress","step":(\d+)/g)].at(-1)?.[1] ?? 0);
  while (latest() < least) await log.until(new RegExp(`^[^]{${log.text.length + 1}}`));
  const step = latest();
  const servers = [...Deno.readDirSync(folder.path)]
    .filter(({ name }) => name.startsWith("larmor-nats-"))
    .map(({ name }) => Deno.readTextFileSync(`${folder.path}/${name}/server.pid`)).sort()
    .map((pid) => /rchar: (\d+)\nwchar: (\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/io`))!)
    .map(([, read, written]) => Number(read) + Number(written));
  const links = [...Deno.readTextFileSync("/proc/net/dev").matchAll(/cable\d+:(.*)/g)]
    .map(([, counts]) => counts.trim().split(/ +/).map(Number))
    .flatMap((counts) => [counts[0], counts[8]]);
  return { step, servers, links };
}

const first = await countAfter(3);
const last = await countAfter(first.step + STEPS);
assert.match(log.text, servers === "one" ? /through rank 0.* port 6222/ : /over a mesh/);
assert.doesNotMatch(log.text, /going on from/);
const busiest = (key) =>
  Math.max(...last[key].map((bytes, i) => bytes - first[key][i])) / (last.step - first.step);
const counts = { servers: last.servers.length, server: busiest("servers"), link: busiest("links") };
ranks.at(-1)!.signal("SIGTERM");
for (const { status } of ranks) assert.equal((await status).code, 3, log.text);
console.log(JSON.stringify(counts));
