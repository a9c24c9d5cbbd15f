// Rank 0: it serves as a node, steers the run, and answers the other ranks.

import type { NatsConnection } from "@nats-io/transport-node";
import type { Case } from "../case/types.ts";
import { runOnCluster } from "../cluster/coordinator/run.ts";
import { connectNats, disconnect } from "../cluster/transport/connect.ts";
import { decode } from "../cluster/transport/decode.ts";
import { messageOf, pause, within } from "../cluster/waiting.ts";
import { InputError, RunError } from "../errors.ts";
import { runCase } from "../run/local.ts";
import type { RunResult } from "../run/types.ts";
import { answerRollCalls, loginAt, routePortOf, startLeaderServer } from "./mesh.ts";
import { type Answer, ANSWER_MS, type JobOutcome, Question, questionSubject } from "./messages.ts";
import { failIfRepeatIsFutile, hasFinished, type RankOptions, startNode } from "./rank.ts";

/** How long rank 0 stays for ranks that have not heard the outcome. They may be dead. */
const LINGER_MS = 10_000;
/** The least time that the servers get to find each other, once all ranks are there. */
const LEAST_MESH_SECONDS = 15;
const POLL_MS = 50;

export async function lead(c: Case, options: RankOptions): Promise<RunResult> {
  const { job, group, signal, onNotice } = options;
  // The other ranks see this for themselves and leave, so nobody is waited for.
  if (await hasFinished(c, options)) return await runCase(c, options);
  onNotice?.(`Leading the ${job.size} ranks of ${job.scheduler} job ${job.id}`);
  await using server = options.nats ? undefined : await startLeaderServer(job, group);
  const nats = options.nats ?? loginAt(server!.url);
  const connection = await connectNats(nats, { waitSeconds: options.waitSeconds });
  const followers = new Followers(connection, options, server?.routePort);
  const node = startNode(nats, options);
  const stop = AbortSignal.any([signal, followers.stopAsked, node.failed]);
  let outcome: JobOutcome = { status: "failed" };
  try {
    if (server) await followers.formMesh(stop);
    const result = await runOnCluster(c, { ...options, nats, nodes: job.size, signal: stop });
    node.failed.throwIfAborted();
    outcome = { status: failIfRepeatIsFutile(result).status };
    return result;
  } catch (error) {
    const status = error instanceof InputError ? "refused" : "failed";
    outcome = { status, message: messageOf(error) };
    throw error;
  } finally {
    await Promise.all([node.leave(), followers.announce(outcome)]);
    await disconnect(connection);
  }
}

/** The other ranks, as rank 0 knows them from their questions. */
class Followers {
  readonly #answer: Answer;
  readonly #ranks: number[];
  readonly #questions = new Map<number, Question>();
  readonly #told = new Set<number>();
  readonly #stop = new AbortController();

  constructor(
    private readonly connection: NatsConnection,
    private readonly options: RankOptions,
    routePort: number | undefined,
  ) {
    this.#answer = routePort === undefined ? { useMesh: false } : { routePort };
    this.#ranks = Array.from({ length: options.job.size - 1 }, (_, index) => index + 1);
    answerRollCalls(connection, options.group, 0);
    connection.subscribe(questionSubject(options.group), {
      callback: (error, message) => {
        const question = error ? undefined : decode(Question, message.data);
        if (!question) return;
        message.respond(JSON.stringify(this.#answer));
        this.#hear(question);
      },
    });
  }

  /** Aborts once the scheduler has asked any of them to end. */
  get stopAsked(): AbortSignal {
    return this.#stop.signal;
  }

  /** A mesh with a gap would lose halos, so all ranks use it or none. */
  async formMesh(stop: AbortSignal): Promise<void> {
    const { job, waitSeconds, limits, onNotice } = this.options;
    const absent = (): number[] => this.#ranks.filter((rank) => !this.#questions.has(rank));
    if (!await until(() => absent().length === 0, waitSeconds, stop) && !stop.aborted) {
      throw new RunError(
        `rank ${absent().join(", ")} of the job did not reach rank 0 within ${waitSeconds} s; ` +
          `let the machines reach its port ${job.leader.port}, or raise --wait`,
      );
    }
    const faulty = (): Question | undefined =>
      [...this.#questions.values()].find(({ serverFault }) => serverFault !== undefined);
    const isWhole = (): boolean => this.#ranks.every((rank) => this.#questions.get(rank)?.isMeshed);
    const seconds = Math.max(LEAST_MESH_SECONDS, limits.silence);
    await until(() => isWhole() || faulty() !== undefined, seconds, stop);
    if (stop.aborted) return;
    this.#answer.useMesh = isWhole();
    if (isWhole()) return onNotice?.("Halos go point to point, over a mesh of NATS servers");
    const cause = faulty()
      ? `rank ${faulty()?.rank} has no NATS server of its own: ${faulty()?.serverFault}`
      : `the machines do not all reach each other on port ${routePortOf(job)}`;
    onNotice?.(`All halos go through rank 0, which slows a large job, because ${cause}`);
  }

  /** Resolves once the others have the outcome. */
  async announce(outcome: JobOutcome): Promise<void> {
    this.#answer.outcome = outcome;
    await until(() => this.#ranks.every((rank) => this.#told.has(rank)), LINGER_MS / 1000);
    await within(ANSWER_MS, this.connection.flush().catch(() => {}));
  }

  #hear(question: Question): void {
    const { rank } = question;
    this.#questions.set(rank, question);
    if (this.#answer.outcome) this.#told.add(rank);
    else if (question.stop && !this.#stop.signal.aborted) {
      if (!this.options.signal.aborted) this.options.onNotice?.(`Rank ${rank} was told to stop`);
      this.#stop.abort();
    }
  }
}

/** Whether the condition came true in time. */
async function until(holds: () => boolean, seconds: number, stop?: AbortSignal): Promise<boolean> {
  for (let waited = 0; !holds() && waited < 1000 * seconds && !stop?.aborted; waited += POLL_MS) {
    await pause(POLL_MS, stop);
  }
  return holds();
}
