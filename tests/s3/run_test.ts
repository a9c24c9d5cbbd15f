import assert from "node:assert/strict";
import { loadCase } from "../../src/case/load.ts";
import { rippleFolder } from "../batch/ripple.ts";
import { spawnLarmor } from "../cli/larmor.ts";
import { assertSameBits, follow, runAlone } from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";
import { seededRandom } from "../cluster/proxy.ts";
import { BUCKET, type Fault, KEYS, startS3Server } from "./s3_server.ts";

const FAULTS: Fault[] = [{ status: 503, code: "SlowDown" }, "drop", "lose", "tear"];

Deno.test("two nodes write to S3 through faults, are killed, and resume to the same bits", async () => {
  await using folder = await rippleFolder();
  await using s3 = await startS3Server();
  await using nats = await startNatsServer();
  const set = ["time.end=4", "output.checkpoint_every=1"];
  const out = `s3://${BUCKET}/a run`;
  const start = (key: string, ...args: string[]) => {
    s3.secrets[key] = KEYS.secret;
    const env = { ...s3.env, AWS_ACCESS_KEY_ID: key };
    return follow(spawnLarmor([...args, "--nats", nats.url], { cwd: folder.path, env }));
  };
  const startAll = () => [
    start(
      "RUN",
      "run",
      folder.file,
      "--out",
      out,
      "--nodes=2",
      "--resume",
      "--json",
      ...set.flatMap((one) => ["--set", one]),
    ),
    ...["NODEA", "NODEB"].map((key) => start(key, "node", "--threads=1", "--allow", out)),
  ];

  let processes = startAll();
  try {
    const random = seededRandom(5);
    const met = new Set<Fault>();
    const commits = new Set<string>();
    let killed = false;
    s3.fault = async ({ method, url }) => {
      if (method === "PUT" && url.endsWith("/commit")) commits.add(url);
      // The third checkpoint is whole but for its commit.
      if (commits.size === 3 && !killed) {
        killed = true;
        await Promise.all(processes.map(({ kill }) => kill()));
        return "drop";
      }
      const fault = random() < 0.1 ? FAULTS[Math.floor(random() * FAULTS.length)] : undefined;
      if (fault) met.add(fault);
      return fault;
    };
    assert.equal((await processes[0].status).signal, "SIGKILL", processes[0].log.text);
    await Promise.all(processes.map(({ status }) => status));

    processes = startAll();
    const [run] = processes;
    assert.equal((await run.status).code, 0, run.log.text);
    const result = JSON.parse(/^{"event":"result".*/m.exec(run.log.text)![0]);
    assert.ok(result.resumedFrom.time >= 2 && result.resumedFrom.time < 3, run.log.text);
    assert.equal(met.size, FAULTS.length);
  } finally {
    await Promise.all(processes.map(({ kill }) => kill()));
  }

  const uploads = s3.seen.filter(({ method, url }) => method === "PUT" && /\/[EB]_.\/\d/.test(url));
  const uploaders = uploads.map(({ headers }) =>
    /Credential=(\w+)/.exec(headers.authorization)![1]
  );
  assert.deepEqual(new Set(uploaders), new Set(["NODEA", "NODEB"]));
  s3.inject();
  await assertSameBits(
    await s3.download("a run", `${folder.path}/copy`),
    await runAlone(await loadCase(folder.file, { set }), `${folder.path}/alone`),
  );
});

Deno.test("a refused upload ends the run with its cause, and loses nothing committed", async () => {
  await using folder = await rippleFolder();
  await using s3 = await startS3Server();
  const set = ["time.end=3", "output.checkpoint_every=1"];
  const args = ["run", folder.file, "--out", `s3://${BUCKET}/run`, "--resume", "--json"];
  const run = async () => {
    const child = follow(spawnLarmor([...args, ...set.map((one) => `--set=${one}`)], s3));
    return { ...await child.status, text: child.log.text };
  };
  s3.fault = ({ method, url }) =>
    method === "PUT" && url.includes("/density/3.")
      ? { status: 403, code: "AccessDenied" }
      : undefined;
  const refused = await run();
  assert.equal(refused.code, 1, refused.text);
  assert.match(refused.text, /cannot write s3:\/\/plasma\/run\/density\/3\.\S+ .*403 AccessDenied/);
  assert.ok(!refused.text.includes(KEYS.secret));

  s3.inject();
  const resumed = await run();
  assert.equal(resumed.code, 0, resumed.text);
  assert.match(resumed.text, /"resumedFrom"/);
  await assertSameBits(
    await s3.download("run", `${folder.path}/copy`),
    await runAlone(await loadCase(folder.file, { set }), `${folder.path}/alone`),
  );
});
