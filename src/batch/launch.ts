// One command on every machine of a job: each rank serves as a node, and rank 0 also leads the run.

import { createHash } from "node:crypto";
import type { Case } from "../case/types.ts";
import { connectNats } from "../cluster/transport/connect.ts";
import { serveNode } from "../cluster/node/node.ts";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { runOnCluster } from "../cluster/coordinator/run.ts";
import type { ClusterOptions } from "../cluster/coordinator/types.ts";
import { messageOf } from "../cluster/waiting.ts";
import { InputError, RunError } from "../errors.ts";
import { runCase } from "../run/local.ts";
import type { RunOptions, RunResult } from "../run/types.ts";
import { openBackend } from "../store/location.ts";
import { readStatus } from "../store/status.ts";
import { hostedAddress, hostServer } from "./hosted_server.ts";
import { detectJob, type Job } from "./job.ts";
import { answerRanks, awaitOutcome, type JobOutcome } from "./job_outcome.ts";

export type BatchOptions = RunOptions & ClusterOptions;

/** What a rank other than 0 learns of a run that did not fail. */
export interface FollowerResult {
  follower: true;
  /** 0 if the run finished, 3 if it stopped. */
  exitCode: number;
}

/** What every rank works out alike. */
interface Launch extends BatchOptions {
  job: Job;
  group: string;
  threads: number;
  waitSeconds: number;
}

interface OwnNode {
  /** Aborts, with the cause, if the node ends by itself. */
  failed: AbortSignal;
  leave(): Promise<void>;
}

const WAIT_SECONDS = 300;
const NODE_TIMEOUT_SECONDS = 30;

/** Takes this process's part in the job. Every rank resolves, or rejects, as rank 0 does. */
export async function runBatch(
  c: Case,
  options: BatchOptions,
): Promise<RunResult | FollowerResult> {
  const job = detectJob(Deno.env.toObject(), options.nodes);
  const threads = options.threads ?? job.threads ?? navigator.hardwareConcurrency;
  if (job.size === 1) return await runCase(c, { ...options, threads });

  const out = (await openBackend(options.out)).location;
  // Jobs of different clusters or namespaces may share a server and an id, but not a store.
  const digest = createHash("sha256").update(JSON.stringify([job.id, out])).digest("hex");
  const url = Deno.env.get("NATS_URL");
  const launch: Launch = {
    ...options,
    nats: options.nats ?? (url ? { url } : undefined),
    job,
    out,
    threads,
    group: `job-${digest.slice(0, 16)}`,
    waitSeconds: options.waitSeconds ?? WAIT_SECONDS,
  };
  if (job.rank === 0) return await lead(c, launch);
  const { status, message } = await follow(c, launch);
  if (status === "refused") throw new InputError(`rank 0: ${message}`);
  if (status === "failed") throw new RunError(`rank 0: ${message}`);
  return { follower: true, exitCode: status === "stopped" ? 3 : 0 };
}

async function lead(c: Case, launch: Launch): Promise<RunResult> {
  const { job, group, signal, onNotice } = launch;
  // The other ranks see this for themselves and leave, so nobody is waited for.
  if (await hasFinished(c, launch)) return await runCase(c, launch);
  onNotice?.(`Leading the ${job.size} ranks of ${job.scheduler} job ${job.id}`);
  await using server = launch.nats ? undefined : await hostServer(job);
  const nats = launch.nats ?? server!.nats;
  const connection = await connectNats(nats, launch);
  const asked = new AbortController();
  const announce = answerRanks(connection, group, job.size, (rank) => {
    if (!asked.signal.aborted && !signal?.aborted) onNotice?.(`Rank ${rank} was told to stop`);
    asked.abort();
  });
  const node = startNode(nats, launch);
  let outcome: JobOutcome = { status: "failed" };
  try {
    const result = await runOnCluster(c, {
      ...launch,
      nats,
      nodes: job.size,
      signal: AbortSignal.any([asked.signal, node.failed, ...signal ? [signal] : []]),
    });
    node.failed.throwIfAborted();
    outcome = { status: result.status };
    return result;
  } catch (error) {
    const status = error instanceof InputError ? "refused" : "failed";
    outcome = { status, message: messageOf(error) };
    throw error;
  } finally {
    await Promise.all([node.leave(), announce(outcome)]);
    await connection.close();
  }
}

async function follow(c: Case, launch: Launch): Promise<JobOutcome> {
  const { job, group, signal, nodeTimeoutSeconds = NODE_TIMEOUT_SECONDS } = launch;
  if (await hasFinished(c, launch)) return { status: "finished" };
  const nats = launch.nats ?? hostedAddress(job);
  try {
    const connection = await connectNats(nats, launch);
    let node: OwnNode | undefined;
    const outcome = await awaitOutcome(connection, group, job.rank, {
      stop: signal,
      firstSeconds: launch.waitSeconds,
      silentSeconds: 2 * nodeTimeoutSeconds,
      // The run cannot start before this, so the shorter limit covers any loss of rank 0 in it.
      onContact() {
        node = startNode(nats, launch);
        node.failed.addEventListener("abort", () => connection.close());
      },
    });
    await Promise.all([node?.leave(), connection.close()]);
    if (outcome) return outcome;
    node?.failed.throwIfAborted();
    throw new RunError("rank 0 of the job does not answer; see its log, then repeat with --resume");
  } catch (error) {
    // A rank that the scheduler started again may have missed the end of the run.
    if (await hasFinished(c, launch)) return { status: "finished" };
    if (signal?.aborted) return { status: "stopped" };
    throw error;
  }
}

/** A store that cannot be read is left for rank 0 to explain. */
async function hasFinished(c: Case, { out, resume }: Launch): Promise<boolean> {
  const found = resume ? await readStatus(out).catch(() => undefined) : undefined;
  return found?.status === "finished" && found.time === c.time.end;
}

/** The node outlasts a stop signal, because the run needs it for the last checkpoint. */
function startNode(
  nats: NatsOptions,
  { job, group, threads, out, waitSeconds }: Launch,
): OwnNode {
  const [leaving, failure] = [new AbortController(), new AbortController()];
  const serving = serveNode({
    nats,
    group,
    threads,
    name: `${Deno.hostname().split(".")[0].slice(0, 40)}-rank${job.rank}`,
    roots: [out],
    connectSeconds: waitSeconds,
    signal: leaving.signal,
    // Rank 0 reports all that concerns the run.
    log() {},
  }).catch((error) => {
    if (!leaving.signal.aborted) failure.abort(error);
  });
  return {
    failed: failure.signal,
    leave() {
      leaving.abort();
      return serving;
    },
  };
}
