import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { readStatus } from "../../src/store/status.ts";
import { larmor, spawnLarmor } from "../cli/larmor.ts";
import { assertSameBits, follow, scratch } from "./harness.ts";
import { natsServerProgram } from "./nats_server.ts";

Deno.test("--nodes alone starts a private server and nodes", async (t) => {
  await using folder = await scratch();
  const temporary = `${folder.path}/temporary`;
  await Deno.mkdir(temporary);
  const env = {
    LARMOR_NATS_SERVER: natsServerProgram(),
    TMPDIR: temporary,
    // A login that is meant for another server.
    NATS_USER: "somebody",
  };
  const launch = { cwd: folder.path, env };
  const leftovers = () => [...Deno.readDirSync(temporary)];

  await t.step("and clears them away", async () => {
    const args = ["run", "landau", "--set", "time.end=1"];
    const [nodes] = await Promise.all([
      larmor([...args, "--nodes", "2", "--out", "nodes"], launch),
      larmor([...args, "--threads", "1", "--out", "alone"], launch),
    ]);
    assert.equal(nodes.code, 0, nodes.stderr);
    assert.match(nodes.stderr + nodes.stdout, /comput.*halo wait.*reduction.*output/s);
    await assertSameBits(`${folder.path}/nodes`, `${folder.path}/alone`);
    assert.deepEqual(leftovers(), []);
  });

  await t.step("which clear themselves away if the run process is killed", async () => {
    const args = ["run", "landau", "--set", "time.end=1e5", "--nodes", "2", "--json"];
    await using run = follow(spawnLarmor(args, launch));
    await run.log.until(/"step":/);
    assert.equal(leftovers().length, 1);
    await run.kill();
    while (leftovers().length > 0) await sleep(50);
  });

  await t.step("and saves a checkpoint when a scheduler ends the server too", async () => {
    const args = ["run", "landau", "--set", "time.end=1e5", "--nodes", "2", "--json", "--out", "y"];
    await using run = follow(spawnLarmor(args, launch));
    await run.log.until(/"step":/);
    const pid = await Deno.readTextFile(`${temporary}/${leftovers()[0].name}/server.pid`);
    Deno.kill(Number(pid), "SIGTERM");
    run.signal("SIGTERM");
    assert.equal((await run.status).code, 3, run.log.text);
    assert.ok((await readStatus(`${folder.path}/y`)).checkpoint.step > 0);
    assert.deepEqual(leftovers(), []);
  });

  await t.step("or says how to install the server", async () => {
    const missing = { ...launch, env: { ...env, LARMOR_NATS_SERVER: `${folder.path}/none` } };
    const { code, stderr } = await larmor(["run", "landau", "--nodes", "2", "--out", "x"], missing);
    assert.equal(code, 2);
    assert.match(stderr, /apt install nats-server/);
    assert.deepEqual(leftovers(), []);
  });
});
