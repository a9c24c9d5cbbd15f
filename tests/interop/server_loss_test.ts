import assert from "node:assert/strict";
import { jetstreamManager } from "@nats-io/jetstream";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { readOverview } from "../../src/cluster/membership/overview.ts";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { pause } from "../../src/cluster/waiting.ts";
import { STREAM } from "../../src/sweep/queue.ts";
import { runSweep } from "../../src/sweep/sweep.ts";
import { drawMembers } from "../../src/sweep/worker.ts";
import { rippleFolder } from "../batch/ripple.ts";
import { assertSameBits, nodeHere, plasma, runAlone } from "../cluster/harness.ts";
import { startNatsCluster } from "../cluster/nats_server.ts";

Deno.test("three servers", async (t) => {
  await using cluster = await startNatsCluster(3);
  await using folder = await rippleFolder();
  const { servers, url } = cluster;
  const reference = await runAlone(plasma([7, 5]), `${folder.path}/alone`);
  const node = (name, url) => nodeHere(url, folder.path, name, { idleWork: drawMembers });
  const run = async (name, nodes) => {
    const out = `${folder.path}/${name}`;
    await runOnCluster(plasma([7, 5]), { nats: { url }, nodes, out });
    await assertSameBits(out, reference);
  };
  const sweep = (options) =>
    runSweep(folder.file, {
      ...{ out: `${folder.path}/scan`, vary: ["constants.k=0.4,0.5"], set: [], nats: { url } },
      ...{ signal: new AbortController().signal, onEvent() {}, onNotice() {}, ...options },
    });
  const listsNodes = async (names) => {
    // A node may still be on its way to another server.
    while (`${(await readOverview({ url })).nodes.map(({ name }) => name)}` !== names) {
      await pause(200);
    }
  };
  /** The server that leads a stream, once all three have a whole copy. */
  const leaderOf = async (stream) => {
    const connection = await connectNats({ url });
    for (;; await pause(200)) {
      const { leader, replicas = [] } = await jetstreamManager(connection)
        .then(({ streams }) => streams.info(stream)).then(({ cluster }) => cluster, () => ({}));
      if (!leader || replicas.filter(({ current }) => current).length < 2) continue;
      await connection.close();
      return servers[leader.at(-1)];
    }
  };

  const sweeping = sweep({});
  const leader = await leaderOf(STREAM);
  const [second, last] = servers.filter((server) => server !== leader);
  // It knows of one server only, and learns of the others from that.
  await using _a = await nodeHere(leader.url, folder.path, "a");
  await leaderOf("KV_larmor");
  await leader.kill();
  await using _b = await node("b", url);

  await t.step("finish a sweep after losing the one that led its queue", async () => {
    assert.deepEqual((await sweeping).members.map(({ status }) => status), [
      "finished",
      "finished",
    ]);
  });

  await t.step("then serve a run, and remember it", async () => {
    await run("first", 2);
    await listsNodes("a,b");
    while (!(await readOverview({ url })).runs.some(({ state }) => state === "finished")) {
      await pause(200);
    }
  });

  await second.kill();
  const refusal = assert.rejects(
    sweep({ overwrite: true, waitSeconds: 1 }),
    /queue has been out of reach .* more than half of a cluster's servers/,
  );

  await t.step("serve nodes, runs and status when only one is left", async () => {
    await using _c = await node("c", last.url);
    await run("second", 3);
    await listsNodes("a,b,c");
  });

  await t.step("but then end a sweep, and say why", () => refusal);
});
