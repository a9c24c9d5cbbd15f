import { createHash } from "node:crypto";
import { InputError } from "../errors.ts";

type Environment = Readonly<Record<string, string | undefined>>;

/** This process's place in a batch job. */
export interface Job {
  scheduler: "Slurm" | "Kubernetes" | "AWS Batch";
  /** Alike on every rank, and different for each job. */
  id: string;
  /** Rank 0 leads the run. */
  rank: number;
  size: number;
  /** The cores that the scheduler gave this rank, if it says. */
  threads?: number;
  /** Where the other ranks reach a server on rank 0. Rank 0 itself may not be told its host. */
  leader: { host?: string; port: number };
}

const NATS_PORT = 4222;

/** Below the ports that Linux hands to outgoing connections. */
const SHARED_MACHINE_PORTS = { first: 20000, count: 10000 };

/** Reads the job from the scheduler's variables. `nodes` is what the user gave as --nodes. */
export function detectJob(environment: Environment, nodes?: number): Job {
  const job = fromSlurm(environment) ?? fromAwsBatch(environment) ??
    fromKubernetes(environment, nodes);
  if (!job) {
    throw new InputError(
      "--batch found no job: none of SLURM_PROCID (srun), JOB_COMPLETION_INDEX (an indexed " +
        "Kubernetes Job) and AWS_BATCH_JOB_ID is set; start the command from one of them",
    );
  }
  if (nodes !== undefined && nodes !== job.size) {
    throw new InputError(
      `--nodes is ${nodes}, but the ${job.scheduler} job has ${job.size}; leave --nodes out`,
    );
  }
  if (job.rank >= job.size) {
    throw new InputError(
      `this is rank ${job.rank} of a ${job.scheduler} job of only ${job.size}; ` +
        "make --nodes and the job's size agree",
    );
  }
  const named = environment.LARMOR_LEADER;
  if (!named) return job;
  const url = URL.parse(`nats://${named}`);
  if (!url?.hostname || url.host !== named || url.port === "0") {
    throw new InputError("LARMOR_LEADER must be the HOST or HOST:PORT of rank 0");
  }
  return { ...job, leader: { host: url.hostname, port: Number(url.port || job.leader.port) } };
}

function fromSlurm(environment: Environment): Job | undefined {
  if (!environment.SLURM_PROCID) return undefined;
  // A job's script has SLURM_PROCID too, but is one process however many tasks the job has.
  const inStep = Boolean(environment.SLURM_STEP_NUM_TASKS);
  if (!inStep && Number(environment.SLURM_NTASKS ?? environment.SLURM_JOB_NUM_NODES) > 1) {
    throw new InputError("--batch needs one process for each task; put srun before the command");
  }
  const id = `${environment.SLURM_JOB_ID}.${environment.SLURM_STEP_ID ?? "batch"}`;
  // Several jobs may share a machine, so each has its own port.
  const { first, count } = SHARED_MACHINE_PORTS;
  const port = first + createHash("sha256").update(id).digest().readUInt32BE() % count;
  return {
    scheduler: "Slurm",
    id,
    rank: wholeNumber(environment, "SLURM_PROCID"),
    size: inStep ? wholeNumber(environment, "SLURM_STEP_NUM_TASKS") : 1,
    threads: Number(environment.SLURM_CPUS_PER_TASK) || undefined,
    leader: { host: firstHost(environment.SLURM_STEP_NODELIST ?? ""), port },
  };
}

/** The first host of a list such as "rack[2-3]n[07,11-14],gpu1". */
function firstHost(list: string): string | undefined {
  return list.replace(/\[(\d+)[^\]]*\]/g, "$1").split(",")[0] || undefined;
}

function fromAwsBatch(environment: Environment): Job | undefined {
  if (!environment.AWS_BATCH_JOB_ID) return undefined;
  const job = {
    scheduler: "AWS Batch" as const,
    // Each node's id is the job's, then "#" and the node's index.
    id: `${environment.AWS_BATCH_JOB_ID.split("#")[0]}.${environment.AWS_BATCH_JOB_ATTEMPT ?? 1}`,
    leader: { host: environment.AWS_BATCH_JOB_MAIN_NODE_PRIVATE_IPV4_ADDRESS, port: NATS_PORT },
  };
  if (!environment.AWS_BATCH_JOB_NUM_NODES) return { ...job, rank: 0, size: 1 };
  const index = wholeNumber(environment, "AWS_BATCH_JOB_NODE_INDEX");
  const main = wholeNumber(environment, "AWS_BATCH_JOB_MAIN_NODE_INDEX");
  // The job ends when its main node does, so that one must lead.
  const rank = index === main ? 0 : index < main ? index + 1 : index;
  return { ...job, rank, size: wholeNumber(environment, "AWS_BATCH_JOB_NUM_NODES") };
}

function fromKubernetes(environment: Environment, nodes: number | undefined): Job | undefined {
  if (!environment.JOB_COMPLETION_INDEX) return undefined;
  if (nodes === undefined) {
    throw new InputError(
      "Kubernetes does not tell a pod the size of its Job; add --nodes with the Job's completions",
    );
  }
  // A pod's host name is JOB-INDEX; a headless Service named like the Job makes it resolvable.
  const id = (environment.HOSTNAME ?? Deno.hostname()).replace(/-\d+$/, "");
  return {
    scheduler: "Kubernetes",
    id,
    rank: wholeNumber(environment, "JOB_COMPLETION_INDEX"),
    size: nodes,
    leader: { host: `${id}-0.${id}`, port: NATS_PORT },
  };
}

function wholeNumber(environment: Environment, name: string): number {
  const text = environment[name] ?? "";
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InputError(`--batch needs a whole number in ${name}, not ${JSON.stringify(text)}`);
}
