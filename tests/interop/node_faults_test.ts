import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { stringify } from "smol-toml";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { splitWork } from "../../src/cluster/coordinator/work_split.ts";
import { nodeMemory } from "../../src/engine/capacity.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { readStatus } from "../../src/store/status.ts";
import { spawnLarmor } from "../cli/larmor.ts";
import * as harness from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";
import { startProxy } from "../cluster/proxy.ts";

const { assertSameBits, follow, LONG, MID_RUN, nodeHere, nodeProcess } = harness;
const SHORT_TIMEOUT = { nodeTimeoutSeconds: 5 };

/** A server, a proxy before it for the node that a fault strikes, and a store. */
async function stage(root: string, cut?) {
  const stack = new AsyncDisposableStack();
  const server = stack.use(await startNatsServer());
  const proxy = stack.use(await startProxy(server.port, cut));
  const out = `${await Deno.makeTempDir({ dir: root })}/run.zarr`;
  const notices = harness.transcript();
  return {
    server,
    proxy,
    out,
    notices,
    victim: async (name) => stack.use(await nodeProcess(proxy.url, root, name)),
    node: async (name, url = server.url, options = {}) =>
      stack.use(await nodeHere(url, root, name, options)),
    run: (options) =>
      runOnCluster(LONG, { nats: { url: server.url }, out, onNotice: notices.line, ...options }),
    async runProcess(...flags) {
      await Deno.writeTextFile(`${out}.toml`, stringify({ ...LONG, name: undefined }));
      const args = ["run", `${out}.toml`, "--out", out, "--nats", server.url, ...flags];
      return stack.use(follow(spawnLarmor(args)));
    },
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

const names = (result) => result.nodes.map(({ name }) => name);

/** Each gives the store that must hold the bits of an undisturbed run. */
const FAULTS = {
  async "a node is frozen for 15 s"(root) {
    await using s = await stage(root);
    const [victim] = await Promise.all([s.victim("a"), s.node("b")]);
    const running = s.run({ nodes: 2 });
    await s.proxy.interrupt(MID_RUN, () => victim.signal("SIGSTOP"));
    await sleep(15_000);
    victim.signal("SIGCONT");
    assert.equal((await running).stepsTaken, 300);
    assert.doesNotMatch(s.notices.text, /going on/);
    return s.out;
  },

  async "the server is killed and restarted"(root) {
    await using s = await stage(root);
    await Promise.all([s.node("a", s.proxy.url), s.node("b")]);
    const running = s.run({ nodes: 2, ...SHORT_TIMEOUT });
    await s.proxy.interrupt(MID_RUN, () => s.server.kill());
    // Longer than the timeout: no node may be blamed for the server.
    await sleep(7000);
    await s.server.restart();
    assert.equal((await running).stepsTaken, 300);
    assert.doesNotMatch(s.notices.text, /going on/);
    return s.out;
  },

  async "connections are cut at random points"(root) {
    await using s = await stage(root, { seed: 11, least: 2e3, most: 6e5 });
    await Promise.all(["a", "b", "c"].map((name) => s.node(name, s.proxy.url)));
    assert.equal((await s.run({ nodes: 3, nats: { url: s.proxy.url } })).stepsTaken, 300);
    assert.ok(s.proxy.cuts >= 10, `only ${s.proxy.cuts} cuts`);
    return s.out;
  },

  async "one of three nodes is killed"(root) {
    await using s = await stage(root);
    const [victim] = await Promise.all([s.victim("b"), s.node("a"), s.node("c")]);
    const running = s.run({ nodes: 3, ...SHORT_TIMEOUT });
    await s.proxy.interrupt(MID_RUN, victim.kill);
    const result = await running;
    assert.match(s.notices.text, /node b has been silent.*\ngoing on from the last checkpoint/);
    assert.deepEqual(names(result), ["a", "c"]);
    assert.ok(result.resumedFrom.step > 0);
    return s.out;
  },

  async "the first node is frozen, replaced by an idle one, and then woken"(root) {
    await using s = await stage(root);
    const [victim] = await Promise.all([s.victim("a"), s.node("b")]);
    const running = s.run({ nodes: 2, ...SHORT_TIMEOUT });
    await s.proxy.interrupt(MID_RUN, () => (victim.signal("SIGSTOP"), s.node("spare")));
    assert.deepEqual(names(await running), ["b", "spare"]);
    // Now nothing would mend what it spoiled.
    victim.signal("SIGCONT");
    await victim.log.until(/free of run/);
    assert.equal((await readStatus(s.out)).status, "finished");
    return s.out;
  },

  async "a node is told to leave, and the run loses no step"(root) {
    await using s = await stage(root);
    const [victim] = await Promise.all([s.victim("b"), s.node("a")]);
    const running = s.run({ nodes: 2 });
    await s.proxy.interrupt(MID_RUN, () => (victim.signal("SIGTERM"), victim.log.until(/SIGTERM/)));
    assert.deepEqual(names(await running), ["a"]);
    assert.match(s.notices.text, /node b was asked to leave\ngoing on from the last checkpoint/);
    assert.equal((await victim.status).code, 0);
    return s.out;
  },

  async "the survivor lacks the memory, so the run stops and is resumed"(root) {
    await using s = await stage(root);
    const c = prepare(LONG).case;
    const roomy = { name: "", threads: 1, memory: Infinity };
    const needed = (count) =>
      nodeMemory(c, splitWork(c, Array(count).fill(roomy), {}).partition, 0, 1);
    const memory = needed(1) - 1;
    assert.ok(needed(2) <= memory);
    const [victim] = await Promise.all([s.victim("b"), s.node("a", s.server.url, { memory })]);
    const running = s.run({ nodes: 2, ...SHORT_TIMEOUT });
    await s.proxy.interrupt(MID_RUN, victim.kill);
    const stopped = await running;
    assert.equal(stopped.status, "stopped");
    assert.match((await readStatus(s.out)).message, /lack the memory: node a/);
    await s.node("c");
    assert.equal((await s.run({ nodes: 2, resume: true })).resumedFrom.step, stopped.step);
    return s.out;
  },

  async "the run process is killed; its nodes free themselves and a resume takes over"(root) {
    await using s = await stage(root);
    const nodes = await Promise.all([s.node("a", s.proxy.url), s.node("b")]);
    const run = await s.runProcess("--nodes", "2", "--node-timeout", "5s");
    await s.proxy.interrupt(MID_RUN, async () => {
      await run.kill();
      await nodes[1].log.until(/free of run .*: its run process has been silent/);
    });
    assert.equal((await readStatus(s.out)).status, "interrupted");
    assert.ok((await s.run({ nodes: 2, resume: true })).resumedFrom.step > 0);
    return s.out;
  },

  async "Ctrl-C stops on a checkpoint and frees the nodes"(root) {
    await using s = await stage(root);
    const nodes = await Promise.all([s.node("a", s.proxy.url), s.node("b")]);
    const run = await s.runProcess("--nodes", "2");
    await s.proxy.interrupt(MID_RUN, () => (run.signal("SIGINT"), run.log.until(/SIGINT/)));
    assert.equal((await run.status).code, 3, run.log.text);
    await Promise.all(nodes.map(({ log }) => log.until(/free of run .*: it stopped/)));
    const { step } = await readStatus(s.out);
    assert.equal((await s.run({ nodes: 1, resume: true })).stepsTaken, 300 - step);
    return s.out;
  },
};

// Most of their time is spent waiting, so they run side by side.
Deno.test("a run ends with the bits of one thread when", async (t) => {
  await using folder = await harness.scratch();
  const reference = await harness.runAlone(LONG, `${folder.path}/reference.zarr`);
  const outcomes = Object.values(FAULTS).map(async (fault, index) => {
    await sleep(1000 * index);
    await assertSameBits(await fault(folder.path), reference);
  });
  await Promise.all([
    Promise.allSettled(outcomes),
    Array.fromAsync(Object.keys(FAULTS), (name, index) => t.step(name, () => outcomes[index])),
  ]);
});
