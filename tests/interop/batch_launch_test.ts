import assert from "node:assert/strict";
import { loadCase } from "../../src/case/load.ts";
import { readStatus } from "../../src/store/status.ts";
import { spawnLarmor } from "../cli/larmor.ts";
import { assertSameBits, follow, runAlone } from "../cluster/harness.ts";
import { freePorts, natsServerProgram, startNatsServer } from "../cluster/nats_server.ts";
import { rippleFolder } from "../batch/ripple.ts";

const TOKEN = "dummy-job-token";

/** Two ranks on this machine, with the variables that each scheduler would give them. */
function job(
  scheduler: "slurm" | "kubernetes" | "aws",
  args: string[],
  cwd: string,
  extra = {},
  follower = {},
) {
  const [port] = freePorts(1);
  const shared = {
    LARMOR_LEADER: `127.0.0.1:${port}`,
    LARMOR_NATS_SERVER: natsServerProgram(),
    NATS_TOKEN: TOKEN,
    NATS_URL: "",
    SLURM_PROCID: "",
    AWS_BATCH_JOB_ID: "",
  };
  const ranks = ["0", "1"].map((rank) => {
    const own = {
      slurm: {
        SLURM_JOB_ID: "7",
        SLURM_STEP_ID: "0",
        SLURM_PROCID: rank,
        SLURM_STEP_NUM_TASKS: "2",
      },
      kubernetes: { JOB_COMPLETION_INDEX: rank, HOSTNAME: `ripple-${rank}` },
      aws: {
        AWS_BATCH_JOB_ID: `7f3a#${rank}`,
        AWS_BATCH_JOB_NUM_NODES: "2",
        AWS_BATCH_JOB_NODE_INDEX: rank,
        AWS_BATCH_JOB_MAIN_NODE_INDEX: "0",
      },
    }[scheduler];
    const command = ["run", "ripple.toml", "--batch", "--threads=1", "--json", ...args];
    return follow(
      spawnLarmor(command, { cwd, env: { ...shared, ...own, ...extra, ...+rank ? follower : {} } }),
    );
  });
  return {
    ranks,
    port,
    [Symbol.asyncDispose]: async () => void await Promise.all(ranks.map(({ kill }) => kill())),
    async exitsWith(code: number) {
      const codes = (await Promise.all(ranks.map(({ status }) => status))).map(({ code }) => code);
      const logs = ranks.map(({ log }) => log.text);
      assert.deepEqual(codes, [code, code], logs.join("\n"));
      assert.ok(!logs.join().includes(TOKEN));
      return logs;
    },
  };
}

Deno.test("a job stops as one, goes on under another scheduler, and then has nothing to do", async () => {
  await using folder = await rippleFolder();
  const store = `${folder.path}/ripple.zarr`;
  await using first = job("slurm", ["--resume", "--set=time.end=1e4"], folder.path);
  await first.ranks[0].log.until(/"event":"progress"/);
  first.ranks[1].signal("SIGTERM");
  await first.exitsWith(3);
  const { status, step, time, checkpoint } = await readStatus(store);
  assert.deepEqual([status, checkpoint], ["stopped", { step, time }]);

  const set = [`time.end=${Math.floor(time) + 2}`];
  const args = ["--resume", `--set=${set}`];
  const [leader, follower] = await job("aws", args, folder.path).exitsWith(0);
  assert.match(leader, /rank0[^]*"resumedFrom"/);
  assert.match(leader, /over a mesh[^]*rank1 has joined/);
  assert.equal(follower, "");
  const alone = await runAlone(await loadCase(folder.file, { set }), `${folder.path}/alone`);
  await assertSameBits(store, alone);

  const [again] = await job("kubernetes", [...args, "--nodes=2"], folder.path).exitsWith(0);
  assert.match(again, /"stepsTaken":0/);
});

Deno.test("two jobs share a server, and bad input ends every rank of one with status 2", async () => {
  await using folder = await rippleFolder();
  await using nats = await startNatsServer();
  const taken = await runAlone(await loadCase(folder.file), `${folder.path}/taken`);
  const start = (out: string) =>
    job("kubernetes", ["--nodes=2", `--out=${out}`], folder.path, {
      NATS_URL: nats.url,
      NATS_TOKEN: "",
    });
  const [good, bad] = [start("fresh"), start("taken")];
  const [, logs] = await Promise.all([good.exitsWith(0), bad.exitsWith(2)]);
  for (const log of logs) assert.match(log, /already holds a finished run/);
  await assertSameBits(`${folder.path}/fresh`, taken);
});

Deno.test("no server is opened to other machines without a token", async () => {
  await using folder = await rippleFolder();
  const logs = await job("slurm", [], folder.path, { NATS_TOKEN: "" }).exitsWith(2);
  for (const log of logs) assert.match(log, /set NATS_TOKEN/);
});

Deno.test("a rank without a server of its own sends all halos through rank 0", async () => {
  await using folder = await rippleFolder();
  const missing = { LARMOR_NATS_SERVER: `${folder.path}/none` };
  const [leader] = await job("slurm", [], folder.path, {}, missing).exitsWith(0);
  assert.match(leader, /All halos go through rank 0.* rank 1 has no NATS server/);
});

Deno.test("a killed leader takes its server with it, and the other rank fails in time", async () => {
  await using folder = await rippleFolder();
  const args = ["--set=time.end=1e4", "--node-timeout=5s"];
  await using both = job("slurm", args, folder.path, { TMPDIR: folder.path });
  const [leader, follower] = both.ranks;
  await leader.log.until(/rank1 has joined[^]*"event":"start"/);
  const servers = () =>
    [...Deno.readDirSync(folder.path)].filter(({ name }) => name.startsWith("larmor-nats-"));
  assert.equal(servers().length, 2);
  await leader.kill();
  assert.equal((await follower.status).code, 1);
  assert.match(follower.log.text, /rank 0 of the job does not answer/);
  assert.deepEqual(servers(), []);
  await assert.rejects(Deno.connect({ hostname: "127.0.0.1", port: both.port }), /refused/);
});
