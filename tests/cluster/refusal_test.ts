import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { checkPlan } from "../../src/cluster/node/plan_check.ts";
import { Registry } from "../../src/cluster/membership/registry.ts";
import { checkUnderRoots } from "../../src/cluster/node/roots.ts";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { PROTOCOL, randomId } from "../../src/cluster/protocol.ts";
import { InputError } from "../../src/errors.ts";
import { openSession } from "../../src/run/session.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { checkpointName } from "../../src/store/checkpoints.ts";
import { readStatus } from "../../src/store/status.ts";
import { VERSION } from "../../src/version.ts";
import { LONG, MID_RUN, nodeHere, plasma, scratch, transcript } from "./harness.ts";
import { startNatsServer } from "./nats_server.ts";
import { startProxy } from "./proxy.ts";

Deno.test("only stores under a root are allowed, wherever links and dots lead", async () => {
  await using folder = await scratch();
  const root = `${folder.path}/runs`;
  await Deno.mkdir(root);
  await Deno.symlink(folder.path, `${root}/up`);
  await Deno.symlink(`${folder.path}/missing`, `${root}/dangling`);
  await Deno.symlink(root, `${folder.path}/alias`);
  const roots = [root, "s3://bucket/team/"];
  for (const good of [root, `${root}/a/..b`, `${folder.path}/alias/a`, "s3://bucket/team/a"]) {
    checkUnderRoots(good, roots);
  }
  for (
    const bad of [
      ...["2", "/../a", "/up/a", "/dangling", "/dangling/a"].map((rest) => root + rest),
      ...["", "/team2", "/team/../a", "2/team"].map((rest) => `s3://bucket${rest}`),
    ]
  ) assert.throws(() => checkUnderRoots(bad, roots), InputError, bad);
});

Deno.test("a plan from the network is checked in every part", () => {
  const c = prepare(plasma([8])).case;
  const plan = {
    ...{ location: "/a", epoch: 1, token: "t", case: c, warnings: [], framesDue: [] },
    ...{ partition: { tile: [4], owners: [0, 1] }, checkpoints: ["5"] },
  };
  const check = (change) =>
    checkPlan({ location: "/a", ranks: [{}, {}], plan: { ...plan, ...change } });
  assert.deepEqual(check({}), plan);
  const code = structuredClone(c);
  code.fields.B[0] = "Deno.exit(1)";
  for (
    const bad of [
      { location: "/b" },
      { token: "../t" },
      { checkpoints: ["../5"] },
      { case: code },
      { case: plasma([8]) },
      { case: null },
      ...[[0], [0, 0], [0, 2], [0, 0.5]].map((owners) => ({ partition: { tile: [4], owners } })),
      { partition: { tile: [4, 1], owners: [0, 1] } },
    ]
  ) assert.throws(() => check(bad), { name: /InputError|RunError/ }, JSON.stringify(bad));
});

Deno.test("a node holds every plan to its roots, whatever the run named before", async () => {
  await using server = await startNatsServer();
  await using folder = await scratch();
  const [root, outside] = [`${folder.path}/allowed`, `${folder.path}/outside`];
  await Deno.mkdir(root);
  await using _ = await nodeHere(server.url, root, "a");
  const connection = await connectNats(server);
  const registry = new Registry(connection);
  const heard = transcript();
  registry.watch("node", "*", ({ record }) => heard.line(JSON.stringify(record)));
  const session = await openSession({ case: plasma([8]), out: outside });
  const plan = await session.plan({ tile: [8], owners: [0] });
  const before = await Array.fromAsync(Deno.readDir(outside));

  const tricks = {
    "a later record names another store": () => outside,
    "a link appears where the store was to be": (
      named,
    ) => (Deno.symlinkSync(outside, named), named),
  };
  for (const [name, trick] of Object.entries(tricks)) {
    heard.text = "";
    await heard.until(/"idle"/);
    const { id } = JSON.parse(heard.text.split("\n")[0]);
    const run = {
      ...{ protocol: PROTOCOL, version: VERSION, id: randomId(), name, location: `${root}/run` },
      ...{ state: "waiting", wanted: 1, generation: 1, timeoutSeconds: 600, stop: false },
      ranks: [{ id, name: "a", threads: 1 }],
    };
    await registry.put("run", run);
    await heard.until(/"busy"/);
    const location = trick(run.location);
    await registry.put("run", { ...run, state: "running", location, plan: { ...plan, location } });
    await heard.until(/"failure"|"result"/);
    assert.match(heard.text, /"failure".* is not under .* --allow/, name);
    await registry.put("run", { ...run, state: "failed" });
  }
  assert.deepEqual(await Array.fromAsync(Deno.readDir(outside)), before);
  await Promise.all([session.close(), connection.close()]);
});

Deno.test("a run that cannot go on says why, and leaves the nodes free", async (t) => {
  await using server = await startNatsServer();
  await using proxy = await startProxy(server.port);
  await using folder = await scratch();
  const root = `${folder.path}/allowed`;
  await using a = await nodeHere(proxy.url, root, "a");
  await using b = await nodeHere(server.url, root, "b");
  await using _grouped = await nodeHere(server.url, root, "c", { group: "g", memory: 1000 });
  const [nats, out, notices] = [{ url: server.url }, `${root}/run.zarr`, transcript()];
  const run = (options, c = plasma([7])) =>
    runOnCluster(c, { nats, out, nodes: 2, overwrite: true, onNotice: notices.line, ...options });

  await t.step("too few nodes, or too many", async () => {
    await assert.rejects(run({ nodes: 3, waitSeconds: 3 }), /only 2 of 3 nodes .* 3 s \(a, b\)/);
    assert.match(notices.text, /node a has joined with 1 thread\n/);
    await assert.rejects(run({ nodes: 8 }), /8 nodes cannot share 7 cells/);
    await assert.rejects(run({ tile: [7] }), /a smaller --tile/);
    assert.equal((await run({ nodes: 3, maxWalltime: 0.1 })).status, "stopped");
  });

  await t.step("too little memory", async () => {
    await assert.rejects(run({ nodes: 1, group: "g" }), /^InputError: node c: .*memory/s);
    assert.ok(!existsSync(out));
  });

  await t.step("a store outside the allowed roots", async () => {
    const elsewhere = `${folder.path}/elsewhere`;
    await assert.rejects(run({ out: elsewhere }), /node [ab] refuses the run: .* with --allow/);
    assert.ok(!existsSync(elsewhere));
  });

  await t.step("another protocol version", async () => {
    const connection = await connectNats(nats);
    const registry = await Registry.open(connection);
    const foreign = { protocol: PROTOCOL + 1, version: VERSION, id: randomId(), name: "future" };
    await registry.put("run", foreign);
    await b.log.until(/refusing run future: .* install the same version/);
    const stop = new AbortController();
    notices.text = "";
    const waiting = run({ nodes: 3, signal: stop.signal });
    await notices.until(/has joined/);
    await registry.put("node", foreign);
    await notices.until(new RegExp(`node future cannot join: .* protocol ${PROTOCOL + 1}`));
    stop.abort();
    await Promise.all([waiting, connection.close()]);
  });

  await t.step("a node that does not see the run's store", async () => {
    const moved = `${root}/moved`;
    const onStart = () => Deno.renameSync(out, moved);
    await assert.rejects(run({ onStart }), /node [ab]: .* is not, on this machine, the store/);
    await Deno.remove(root, { recursive: true });
  });

  await t.step("a write that fails on one node", async () => {
    const running = run({}, LONG);
    // The second node's part of the last checkpoint.
    const chunk = `${out}/checkpoints/${checkpointName(300, 1)}/fields/1.0`;
    await proxy.interrupt(
      MID_RUN,
      () => Deno.mkdirSync(`${chunk}/in-the-way`, { recursive: true }),
    );
    await assert.rejects(running, /^RunError: node b: cannot write .*fields/);
    assert.equal((await readStatus(out)).status, "failed");
    await Deno.remove(root, { recursive: true });
  });

  await t.step("and then they serve the next", async () => {
    assert.equal((await run({})).status, "finished");
    assert.match(a.log.text, /running plasma as node 1 of 2/);
  });
});
