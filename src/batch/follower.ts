// Any rank but 0: it serves as a node until rank 0 tells the outcome.

import type { NatsConnection } from "@nats-io/transport-node";
import type { Case } from "../case/types.ts";
import { connectNats, disconnect } from "../cluster/transport/connect.ts";
import { decode } from "../cluster/transport/decode.ts";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { messageOf, pause } from "../cluster/waiting.ts";
import { RunError } from "../errors.ts";
import {
  answerRollCalls,
  leaderAddress,
  loginAt,
  reachAllRanks,
  startFollowerServer,
} from "./mesh.ts";
import {
  Answer,
  ANSWER_MS,
  ASKING_INTERVAL_MS,
  type JobOutcome,
  type Question,
  questionSubject,
} from "./messages.ts";
import { hasFinished, type OwnNode, type RankOptions, startNode } from "./rank.ts";

export async function follow(c: Case, options: RankOptions): Promise<JobOutcome> {
  if (await hasFinished(c, options)) return { status: "finished" };
  const nats = options.nats ?? leaderAddress(options.job);
  try {
    await using follower = new Follower(await connectNats(nats, options), nats, options);
    return await follower.awaitOutcome();
  } catch (error) {
    // A rank that the scheduler started again may have missed the end of the run.
    if (await hasFinished(c, options)) return { status: "finished" };
    if (options.signal.aborted) return { status: "stopped" };
    throw error;
  }
}

class Follower implements AsyncDisposable {
  readonly #question: Question;
  /** The server of this rank, and the connection to it. */
  readonly #mesh = new AsyncDisposableStack();
  readonly #decided = new AbortController();
  #ownServer?: NatsOptions;
  #node?: OwnNode;

  constructor(
    private readonly toLeader: NatsConnection,
    private readonly leaderServer: NatsOptions,
    private readonly options: RankOptions,
  ) {
    this.#question = { rank: options.job.rank, stop: false, isMeshed: false };
  }

  async awaitOutcome(): Promise<JobOutcome> {
    const { waitSeconds, limits, signal } = this.options;
    let patienceMs = 1000 * waitSeconds;
    for (let isFirst = true; patienceMs > 0 && !this.toLeader.isClosed();) {
      const askedAt = performance.now();
      const answer = await this.#ask();
      if (answer?.outcome) return answer.outcome;
      this.#node?.failed.throwIfAborted();
      if (answer) {
        if (isFirst) await this.#joinMesh(answer);
        if (answer.useMesh !== undefined) await this.#startNode(answer.useMesh);
        [isFirst, patienceMs] = [false, 2000 * limits.silence];
      } else if (isFirst && signal.aborted) break;
      // The cap leaves out the time for which this process was itself frozen.
      else patienceMs -= Math.min(performance.now() - askedAt, ANSWER_MS) + ASKING_INTERVAL_MS;
      await pause(ASKING_INTERVAL_MS / (this.#node || !answer ? 1 : 2));
    }
    throw new RunError("rank 0 of the job does not answer; see its log, then repeat with --resume");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#decided.abort();
    await Promise.all([this.#node?.leave(), disconnect(this.toLeader)]);
    await this.#mesh.disposeAsync();
  }

  async #ask(): Promise<Answer | undefined> {
    const { group, signal } = this.options;
    const question = JSON.stringify({ ...this.#question, stop: signal.aborted });
    const reply = await this.toLeader
      .request(questionSubject(group), question, { timeout: ANSWER_MS })
      .catch(() => undefined);
    return reply && decode(Answer, reply.data);
  }

  async #joinMesh({ routePort, useMesh }: Answer): Promise<void> {
    if (routePort === undefined || useMesh === false) return;
    const { job, group } = this.options;
    try {
      const server = this.#mesh.use(
        await startFollowerServer(job, group, this.toLeader, routePort),
      );
      const own = server && loginAt(server.url);
      const connection = own
        ? this.#mesh.adopt(await connectNats(own, this.options), disconnect)
        : this.toLeader;
      this.#ownServer = own;
      answerRollCalls(connection, group, job.rank);
      const { signal } = this.#decided;
      void reachAllRanks(connection, group, job.size, signal)
        .then(() => this.#question.isMeshed = !signal.aborted);
    } catch (error) {
      this.#question.serverFault = messageOf(error);
    }
  }

  async #startNode(useMesh: boolean): Promise<void> {
    if (this.#node) return;
    this.#decided.abort();
    if (!useMesh) await this.#mesh.disposeAsync();
    this.#node = startNode((useMesh && this.#ownServer) || this.leaderServer, this.options);
  }
}
