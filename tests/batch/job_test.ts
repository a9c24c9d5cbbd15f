import assert from "node:assert/strict";
import { detectJob } from "../../src/batch/job.ts";

const slurm = {
  SLURM_JOB_ID: "4711",
  SLURM_STEP_ID: "0",
  SLURM_PROCID: "2",
  SLURM_NTASKS: "8",
  SLURM_STEP_NUM_TASKS: "4",
  SLURM_STEP_NODELIST: "node[008-010,012]",
  SLURM_CPUS_PER_TASK: "32",
};

Deno.test("Slurm gives the rank, the step's size, the cores and the first host", () => {
  const { scheduler, rank, size, threads, leader } = detectJob(slurm);
  assert.deepEqual([scheduler, rank, size, threads, leader.host], ["Slurm", 2, 4, 32, "node008"]);
  const lists = {
    "a,b": "a",
    "rack[2-3]n[07,11-14],gpu1": "rack2n07",
    "n-1.lab,n[2-4]": "n-1.lab",
  };
  for (const [list, first] of Object.entries(lists)) {
    assert.equal(detectJob({ ...slurm, SLURM_STEP_NODELIST: list }).leader.host, first);
  }
});

Deno.test("the ranks of a Slurm step agree on a port, and other steps have another", () => {
  const port = (changes = {}) => detectJob({ ...slurm, ...changes }).leader.port;
  assert.equal(port({ SLURM_PROCID: "0" }), port());
  assert.equal(
    new Set([port(), port({ SLURM_STEP_ID: "1" }), port({ SLURM_JOB_ID: "4712" })]).size,
    3,
  );
});

Deno.test("a Slurm script without srun is one rank, or is told to use srun", () => {
  const script = { SLURM_JOB_ID: "4711", SLURM_PROCID: "0" };
  assert.equal(detectJob({ ...script, SLURM_NTASKS: "1" }).size, 1);
  assert.throws(() => detectJob({ ...script, SLURM_NTASKS: "4" }), /InputError: .*put srun before/);
});

Deno.test("an indexed Kubernetes Job gives the rank, and --nodes the size", () => {
  const pod = { JOB_COMPLETION_INDEX: "11", HOSTNAME: "run-2-11" };
  assert.deepEqual(detectJob(pod, 12), {
    scheduler: "Kubernetes",
    id: "run-2",
    rank: 11,
    size: 12,
    leader: { host: "run-2-0.run-2", port: 4222 },
  });
  assert.throws(() => detectJob(pod), /add --nodes/);
  assert.throws(() => detectJob(pod, 11), /rank 11 of a Kubernetes job of only 11/);
});

Deno.test("the main node of an AWS Batch job leads, whatever its index", () => {
  const jobs = [0, 1, 2, 3].map((index) =>
    detectJob({
      AWS_BATCH_JOB_ID: `7f3a#${index}`,
      AWS_BATCH_JOB_ATTEMPT: "2",
      AWS_BATCH_JOB_NUM_NODES: "4",
      AWS_BATCH_JOB_NODE_INDEX: `${index}`,
      AWS_BATCH_JOB_MAIN_NODE_INDEX: "2",
      AWS_BATCH_JOB_MAIN_NODE_PRIVATE_IPV4_ADDRESS: index === 2 ? undefined : "127.0.0.7",
    })
  );
  assert.deepEqual(jobs.map(({ rank }) => rank), [1, 2, 0, 3]);
  assert.deepEqual(jobs.map(({ id, size }) => `${id} ${size}`), Array(4).fill("7f3a.2 4"));
  assert.deepEqual(jobs[0].leader, { host: "127.0.0.7", port: 4222 });
  assert.equal(detectJob({ AWS_BATCH_JOB_ID: "7f3a" }).size, 1);
});

Deno.test("LARMOR_LEADER overrides the host, and the port if it has one", () => {
  const leader = (text: string) => detectJob({ ...slurm, LARMOR_LEADER: text }).leader;
  assert.deepEqual(leader("node008-ib:5000"), { host: "node008-ib", port: 5000 });
  assert.deepEqual(leader("node008-ib"), { ...detectJob(slurm).leader, host: "node008-ib" });
  for (const bad of ["nats://a:1", "a:port", "me@a", ":1"]) {
    assert.throws(() => leader(bad), /HOST/);
  }
});

Deno.test("a missing or muddled job is refused with the mend", () => {
  assert.throws(() => detectJob({}), /InputError: --batch found no job/);
  assert.throws(() => detectJob(slurm, 3), /--nodes is 3, but the Slurm job has 4/);
  assert.throws(() => detectJob({ ...slurm, SLURM_PROCID: "-1" }), /whole number in SLURM_PROCID/);
});
