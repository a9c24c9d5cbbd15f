import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { ProgressClock } from "../../src/cluster/coordinator/progress_clock.ts";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { Registry } from "../../src/cluster/membership/registry.ts";
import { timeLimits } from "../../src/cluster/membership/time_limits.ts";
import { PROTOCOL, randomId } from "../../src/cluster/protocol.ts";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { VERSION } from "../../src/version.ts";
import { ROOT } from "../cli/larmor.ts";
import {
  assertSameBits,
  fifoAt,
  follow,
  nodeHere,
  nodeProcess,
  plasma,
  runAlone,
  scratch,
  sideBySide,
  transcript,
} from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";

const AT_REST = { linkEvents: 0, storeOperations: 0, computingBeats: 0, awaitsPeer: false };

Deno.test("a node stalls if its store or all of it stands still, however long a step is", () => {
  const stallAfter = (seconds, activity) => {
    const clock = new ProgressClock(0);
    for (let now = 0; now <= seconds; now++) clock.hear({ ...AT_REST, ...activity(now) }, now);
    return clock.stall(seconds, timeLimits(30));
  };
  const awaitsStore = "read a";
  assert.equal(stallAfter(1e4, (now) => ({ computingBeats: now })), undefined);
  assert.equal(stallAfter(1e4, (now) => ({ linkEvents: now >> 8 })), undefined);
  assert.equal(stallAfter(1e4, () => ({ awaitsPeer: true })), undefined);
  assert.equal(stallAfter(1e4, (now) => ({ awaitsStore, storeOperations: now >> 6 })), undefined);
  assert.equal(stallAfter(120, () => ({ awaitsStore })), undefined);
  const alsoBusy = (now) => ({ awaitsStore, awaitsPeer: true, computingBeats: now });
  assert.equal(stallAfter(121, alsoBusy), "has waited 120 s to read a");
  assert.equal(stallAfter(300, () => ({})), undefined);
  assert.equal(stallAfter(301, () => ({})), "has done nothing for 300 s");
});

Deno.test("the work of a program that a node waits for counts as its own", () => {
  const script = `
    import { BackgroundCpu } from ${JSON.stringify(`${ROOT}src/run/background_cpu.ts`)};
    const cpu = new BackgroundCpu();
    const burn = 'i=0; while [ $i -lt 200000 ]; do i=$((i + 1)); done; echo; read _';
    const compiler = new Deno.Command("sh", { args: ["-c", burn], stdin: "piped", stdout: "piped" }).spawn();
    const before = cpu.hasWorked();
    await compiler.stdout.getReader().read();
    console.log(before, cpu.hasWorked(), cpu.hasWorked());
    compiler.kill();`;
  const printed = execFileSync(Deno.execPath(), ["eval", script], { env: { NO_COLOR: "1" } });
  assert.match(`${printed}`, /true false\n$/);
});

/** A node that takes any plan, and from then on only reports this activity. */
async function mockNode(url: string, name: string, activity: (beat: number) => object) {
  const connection = await connectNats({ url });
  const registry = new Registry(connection);
  const record = {
    ...{ protocol: PROTOCOL, version: VERSION, id: randomId(), name },
    ...{ threads: 1, memory: 1e9, state: "idle", refusals: [] },
  };
  registry.watch("run", "*", ({ record: run }) => {
    if (!run.ranks.some(({ id }) => id === record.id)) return;
    record.state = "busy";
    record.assignment = { run: run.id, generation: run.generation };
  });
  let beat = 0;
  const timer = setInterval(() => {
    if (record.assignment) record.activity = { ...AT_REST, ...activity(beat++) };
    registry.put("node", record);
  }, 300);
  return { [Symbol.asyncDispose]: () => (clearInterval(timer), connection.close()) };
}

async function stage() {
  const stack = new AsyncDisposableStack();
  const folder = stack.use(await scratch());
  const server = stack.use(await startNatsServer());
  const [out, notices] = [`${folder.path}/run.zarr`, transcript()];
  const shared = { nats: { url: server.url }, out, nodeTimeoutSeconds: 2, onNotice: notices.line };
  return {
    ...{ root: folder.path, url: server.url, out, notices, use: (part) => stack.use(part) },
    run: (options, c = plasma([8])) => runOnCluster(c, { ...shared, tile: [4], ...options }),
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

/** A run that has reached half of its time, and the file of it that only node 2 of 2 reads. */
async function halfRun(s) {
  await s.run({ nats: undefined, nodes: 2, nodeTimeoutSeconds: 30 }, plasma([8], ["time.end=0.1"]));
  const [{ name }] = Deno.readDirSync(`${s.out}/checkpoints`);
  return `${s.out}/checkpoints/${name}/fields/1.0`;
}

const STALLS = {
  async "a node that waits on a hung store is named and left out, and can still be ended"() {
    await using s = await stage();
    const fifo = s.use(fifoAt(await halfRun(s)));
    s.use(await nodeHere(s.url, s.root, "a"));
    const stuck = s.use(await nodeProcess(s.url, s.root, "b"));
    const onNotice = (text) => (s.notices.line(text), /has waited/.test(text) && fifo.putBack());
    const { nodes } = await s.run({ nodes: 2, resume: true, onNotice, nodeTimeoutSeconds: 4 });
    assert.match(s.notices.text, /node b has waited 16 s to read .*fields\/1\.0\ngoing on from/);
    assert.deepEqual(nodes.map(({ name }) => name), ["a"]);
    await assertSameBits(s.out, await runAlone(plasma([8]), `${s.root}/alone`));
    stuck.signal("SIGTERM");
    assert.equal((await stuck.status).code, 0);
  },

  async "a node that does nothing is named and left out"() {
    await using s = await stage();
    s.use(await nodeHere(s.url, s.root, "a"));
    s.use(await mockNode(s.url, "b", () => ({})));
    assert.equal((await s.run({ nodes: 2 })).status, "finished");
    assert.match(s.notices.text, /node b has done nothing for 20 s/);
  },

  async "a node that computes for ever cannot hold up a stop"() {
    await using s = await stage();
    s.use(await mockNode(s.url, "a", (beat) => ({ computingBeats: beat })));
    const stop = new AbortController();
    const result = await s.run({ signal: stop.signal, onStart: () => stop.abort() });
    assert.equal(result.status, "stopped");
    assert.match(s.notices.text, /no nearer to a checkpoint for 20 s/);
  },

  async "nodes that only wait for each other are started again"() {
    await using s = await stage();
    s.use(await mockNode(s.url, "a", () => ({ awaitsPeer: true })));
    const stop = new AbortController();
    const onNotice = (text) => (s.notices.line(text), /each other/.test(text) && stop.abort());
    assert.equal((await s.run({ signal: stop.signal, onNotice })).status, "stopped");
    assert.match(s.notices.text, /have waited for each other for 20 s/);
  },

  async "the steering process gives up a store that hangs"() {
    await using s = await stage();
    await runAlone(plasma([8], ["time.end=0.1"]), s.out);
    s.use(fifoAt(`${s.out}/writers/claim-1`));
    await assert.rejects(s.run({ resume: true }), /waited 8 s to read .*claim-1; check the file/);
  },

  async "after a stop signal, a command ends whether it waits or is blocked"() {
    await using s = await stage();
    await Deno.writeTextFile(`${s.root}/file`, "");
    s.use(fifoAt(`${s.root}/file`));
    const stopDuring = async (wait) => {
      const script = `
        import { withStopSignal } from ${JSON.stringify(`${ROOT}src/cli/signals.ts`)};
        import { Folder } from ${JSON.stringify(`${ROOT}src/store/folder.ts`)};
        await withStopSignal(async () => {
          await new Promise((resolve) => setTimeout(resolve, 1100));
          console.log("waiting");
          await ${wait};
        }, { nodeTimeoutSeconds: 0.2 });`;
      const options = { args: ["eval", script], cwd: s.root, stdout: "piped", stderr: "piped" };
      const command = s.use(follow(new Deno.Command(Deno.execPath(), options).spawn()));
      await command.log.until(/waiting/);
      // As schedulers do.
      const repeating = setInterval(() => command.signal("SIGTERM"), 500);
      const { success } = await command.status.finally(() => clearInterval(repeating));
      assert.ok(!success);
      return command.log.text;
    };
    assert.match(await stopDuring('new Folder(".").get("file")'), /waited 2 s to read .*file/);
    assert.match(await stopDuring('Deno.readFileSync("file")'), /has not returned for 2 s/);
  },
};

Deno.test("nothing waits for ever:", (t) => sideBySide(t, STALLS));
