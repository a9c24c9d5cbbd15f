// What all ranks have in common.

import type { Case } from "../case/types.ts";
import type { ClusterOptions } from "../cluster/coordinator/types.ts";
import type { TimeLimits } from "../cluster/membership/time_limits.ts";
import { serveNode } from "../cluster/node/node.ts";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { RunError } from "../errors.ts";
import type { RunOptions, RunResult } from "../run/types.ts";
import { readStatus } from "../store/status.ts";
import { withStoreDeadline } from "../store/watch.ts";
import type { Job } from "./job.ts";

/** What every rank works out alike. */
export interface RankOptions extends RunOptions, ClusterOptions {
  job: Job;
  group: string;
  threads: number;
  waitSeconds: number;
  limits: TimeLimits;
  signal: AbortSignal;
}

export interface OwnNode {
  /** Aborts, with the cause, if the node ends by itself. */
  failed: AbortSignal;
  leave(): Promise<void>;
}

/** A store that cannot be read is left for rank 0 to explain. */
export async function hasFinished(c: Case, { out, resume, limits }: RankOptions): Promise<boolean> {
  if (!resume) return false;
  const found = await withStoreDeadline(limits.silence, () => readStatus(out))
    .catch(() => undefined);
  return found?.status === "finished" && found.time === c.time.end;
}

/** A scheduler repeats a job that has stopped, and one that stopped by itself would do so again. */
export function failIfRepeatIsFutile(result: RunResult): RunResult {
  if (result.message === undefined) return result;
  throw new RunError(`the run has stopped on a checkpoint: ${result.message}`);
}

/** The node outlasts a stop signal, because the run needs it for the last checkpoint. */
export function startNode(nats: NatsOptions, options: RankOptions): OwnNode {
  const { job, group, threads, out, from, waitSeconds } = options;
  const [leaving, failure] = [new AbortController(), new AbortController()];
  const serving = serveNode({
    nats,
    group,
    threads,
    name: `${Deno.hostname().split(".")[0].slice(0, 40)}-rank${job.rank}`,
    roots: from === undefined ? [out] : [out, from],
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
