import assert from "node:assert/strict";
import { fitEnergy } from "../../src/analysis/fit.ts";
import { pause } from "../../src/cluster/waiting.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { CALL_SUBJECT } from "../../src/sweep/queue.ts";
import theory from "../../validation/reference/linear-theory.json" with { type: "json" };
import { rippleFolder } from "../batch/ripple.ts";
import { spawnLarmor } from "../cli/larmor.ts";
import { follow } from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";
import { BUCKET, KEYS, startS3Server } from "../s3/s3_server.ts";
import { openScan } from "./scan.ts";

Deno.test("a sweep over k outlives one of its two nodes, and gives the Landau rates", async () => {
  await using folder = await rippleFolder();
  await using s3 = await startS3Server();
  await using nats = await startNatsServer();
  const out = `s3://${BUCKET}/scan`;
  const start = (key: string, ...args: string[]) => {
    s3.secrets[key] = KEYS.secret;
    const env = { ...s3.env, AWS_ACCESS_KEY_ID: key };
    return follow(spawnLarmor([...args, "--nats", nats.url], { cwd: folder.path, env }));
  };
  const node = (name: string) => start(name, "node", "--threads=1", "--name", name, "--allow", out);
  await using doomed = node("doomed");
  await using survivor = node("survivor");

  // The survivor is held in its first member until the other node has died at a second checkpoint.
  let commits = 0;
  s3.fault = async ({ method, url, headers }) => {
    if (method !== "PUT" || !url.endsWith("/commit")) return undefined;
    if (headers.authorization.includes("survivor")) await doomed.status;
    else if (++commits === 2) return doomed.kill().then(() => "drop" as const);
  };
  const set = ["domain.cells=[32]", "time.end=30", "output.every=10", "output.checkpoint_every=10"];
  const args = ["sweep", folder.file, "--vary=constants.k=0.3,0.4,0.5", "--out", out, "--json"];
  const sweep = async () => {
    const command = start("sweep", ...args, ...set.map((one) => `--set=${one}`));
    assert.equal((await command.status).code, 0, command.log.text);
    return JSON.parse(/^{.*/m.exec(command.log.text)![0]).members;
  };
  const members = await sweep();
  assert.equal((await doomed.status).signal, "SIGKILL");
  assert.equal(doomed.log.text.match(/k=\S+ started/g)?.length, 1);
  assert.deepEqual((await sweep()).map(({ skipped }) => skipped), [true, true, true]);
  const finished = (doomed.log.text + survivor.log.text).match(/k=\S+ finished/g);
  assert.deepEqual(finished?.sort(), ["k=0.3 finished", "k=0.4 finished", "k=0.5 finished"]);

  const copy = await s3.download("scan", `${folder.path}/copy`);
  for (const { name, values, step } of members) {
    const { time, electric_x } = (await (await openStore(`${copy}/${name}`)).history()).scalars;
    assert.equal(time.length, step + 1);
    assert.ok(time.every((now, row) => row === 0 || now > time[row - 1]));
    const { rate, frequency } = fitEnergy(time, electric_x, { from: 8 });
    const { growth_rate, omega_real } = theory.entries[`landau-k${values["constants.k"]}`];
    assert.ok(Math.abs(rate / growth_rate - 1) < 0.01, `${name}: rate ${rate}`);
    assert.ok(Math.abs(frequency / omega_real - 1) < 0.002, `${name}: frequency ${frequency}`);
  }
});

Deno.test("malformed messages harm no node, and a stop empties the queue", async () => {
  await using scan = await openScan();
  await using _ = await scan.node("only");
  for (const text of ["", "null", '{"sweep": 1}']) {
    await scan.enqueue(text);
    scan.connection.publish(CALL_SUBJECT, text);
  }
  const stop = new AbortController();
  const { members } = await scan.sweep({
    set: ["time.end=1e4"],
    signal: stop.signal,
    onEvent: () => stop.abort(),
  });
  assert.deepEqual(members.map(({ status }) => status), ["stopped", "not started"]);
  const { alive, checkpoint, step } = await readStatus(members[0].location);
  assert.deepEqual([alive, checkpoint?.step], [false, step]);
  assert.equal(await scan.queued(), 0);
});

Deno.test("a live member refuses another plasma, and a leaving node hands it on", async () => {
  await using scan = await openScan();
  await using first = await scan.node("first");
  const stop = new AbortController();
  const options = { vary: ["constants.k=0.5"], set: ["time.end=1e6"] };
  const sweep = scan.sweep({ ...options, signal: stop.signal });
  const status = () => readStatus(`${scan.out}/k=0.5`).catch(() => undefined);
  while (!(await status())?.alive) await pause(50);
  await assert.rejects(
    scan.sweep({ ...options, set: ["constants.amplitude=0.1"] }),
    /InputError: .*amplitude/s,
  );
  await first.leave();
  const { checkpoint, step } = (await status())!;
  assert.equal(checkpoint?.step, step);

  await using second = await scan.node("second");
  await second.log.until(/k=0.5 started/);
  stop.abort();
  const [member] = (await sweep).members;
  assert.ok(member.status === "stopped" && member.step! >= step);
});

Deno.test("a sweep that no node will run ends with the reason, and leaves nothing queued", async () => {
  await using scan = await openScan();
  await using _ = await scan.node("narrow", { roots: [`${scan.folder}/elsewhere`] });
  await assert.rejects(scan.sweep(), /InputError: node narrow refuses the sweep: .*--allow/);
  assert.deepEqual([...Deno.readDirSync(scan.out)].map(({ name }) => name), ["sweep.json"]);
  assert.equal(await scan.queued(), 0);
});

Deno.test("a sweep without any node gives up", async () => {
  await using scan = await openScan();
  await assert.rejects(scan.sweep({ waitSeconds: 1 }), /RunError: no node has offered/);
  assert.equal(await scan.queued(), 0);
});
