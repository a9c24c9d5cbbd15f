// One command on every machine of a job: each rank serves as a node, and rank 0 also leads the run.

import { createHash } from "node:crypto";
import type { Case } from "../case/types.ts";
import { stopSignal } from "../cluster/coordinator/run.ts";
import type { ClusterOptions } from "../cluster/coordinator/types.ts";
import { timeLimits, WAIT_SECONDS } from "../cluster/membership/time_limits.ts";
import { InputError, RunError } from "../errors.ts";
import { runCase } from "../run/local.ts";
import type { RunOptions, RunResult } from "../run/types.ts";
import { openBackend } from "../store/location.ts";
import { follow } from "./follower.ts";
import { detectJob } from "./job.ts";
import { lead } from "./leader.ts";
import { failIfRepeatIsFutile, type RankOptions } from "./rank.ts";

/** What a rank other than 0 learns of a run that did not fail. */
export interface FollowerResult {
  follower: true;
  /** 0 if the run finished, 3 if it stopped. */
  exitCode: number;
}

/** Takes this process's part in the job. Every rank resolves, or rejects, as rank 0 does. */
export async function runBatch(
  c: Case,
  options: RunOptions & ClusterOptions,
): Promise<RunResult | FollowerResult> {
  const job = detectJob(Deno.env.toObject(), options.nodes);
  const threads = options.threads ?? job.threads ?? navigator.hardwareConcurrency;
  if (job.size === 1) return failIfRepeatIsFutile(await runCase(c, { ...options, threads }));

  const out = (await openBackend(options.out)).location;
  // Jobs of different clusters or namespaces may share a server and an id, but not a store.
  const digest = createHash("sha256").update(JSON.stringify([job.id, out])).digest("hex");
  const url = Deno.env.get("NATS_URL");
  const rankOptions: RankOptions = {
    ...options,
    nats: options.nats ?? (url ? { url } : undefined),
    job,
    out,
    threads,
    group: `job-${digest.slice(0, 16)}`,
    waitSeconds: options.waitSeconds ?? WAIT_SECONDS,
    limits: timeLimits(options.nodeTimeoutSeconds),
    // The wait for the other ranks is part of the wall time.
    signal: stopSignal(options),
  };
  if (job.rank === 0) return await lead(c, rankOptions);
  const { status, message } = await follow(c, rankOptions);
  if (status === "refused") throw new InputError(`rank 0: ${message}`);
  if (status === "failed") throw new RunError(`rank 0: ${message}`);
  return { follower: true, exitCode: status === "stopped" ? 3 : 0 };
}
