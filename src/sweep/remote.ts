// The sweep command's side of the queue. News from nodes can be lost, so what the queue still
// holds decides when the sweep is over, and the stores decide how each member ended.

import type { JetStreamManager } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";
import { describeForeign, Registry } from "../cluster/membership/registry.ts";
import { decode } from "../cluster/transport/decode.ts";
import { messageOf, pause } from "../cluster/waiting.ts";
import { InputError, RunError } from "../errors.ts";
import { encodeJson } from "../store/backend.ts";
import {
  attemptSubject,
  type Call,
  CALL_INTERVAL_MS,
  CALL_SUBJECT,
  News,
  newsSubject,
  openQueue,
  SILENCE_MS,
  STREAM,
  type Work,
  workSubject,
} from "./queue.ts";
import { STALL_SECONDS } from "./run_member.ts";
import type { Member, SweepControls } from "./types.ts";

/** Every live node answers a call well within this time. */
const ROLL_CALL_MS = 3000;
/** Servers that have lost one of their number elect new leaders within this time. */
const ELECTION_SECONDS = 30;
/** How often the queue is given any copies that it lacks. */
const UPKEEP_MS = 10_000;

export interface RemoteOptions extends SweepControls {
  /** The location of the sweep. */
  sweep: string;
  /** How long the sweep may be without its queue, or without a node that would run it. */
  waitSeconds: number;
  stallSeconds?: number;
}

/** Queues the members, in place of any that an earlier command left, and follows them. */
export async function runOnNodes(
  connection: NatsConnection,
  members: Member[],
  options: RemoteOptions,
): Promise<void> {
  const { sweep, signal, waitSeconds, stallSeconds = STALL_SECONDS } = options;
  // In a cluster, another server may be the one with JetStream.
  if (!connection.info?.jetstream && !connection.info?.cluster) {
    throw new InputError(
      'a sweep needs JetStream, which the NATS server lacks; start it as "nats-server --jetstream"',
    );
  }
  const patiently = <T>(action: () => Promise<T>): Promise<T | undefined> =>
    retry(action, Math.max(waitSeconds, ELECTION_SECONDS), signal);
  const manager = await patiently(() => openQueue(connection));
  if (!manager) return;
  const withdraw = async (): Promise<void> => {
    await manager.streams.purge(STREAM, { filter: workSubject(sweep) });
    await manager.streams.purge(STREAM, { filter: attemptSubject(sweep) });
  };
  const nodes = new SweepNodes(connection, options);
  await patiently(withdraw);
  try {
    for (const { name: member, case: c, threads, memory } of members) {
      const work: Work = { sweep, member, case: c, threads, memory, waitSeconds, stallSeconds };
      // The server drops a repeat of a message whose receipt was lost.
      const once = { msgID: crypto.randomUUID() };
      await patiently(() =>
        manager.jetstream().publish(workSubject(sweep, member), encodeJson(work), once)
      );
    }
    let keptAt = performance.now();
    for (let left = members; left.length > 0 && !signal.aborted;) {
      nodes.call({ sweep, memory: Math.min(...left.map(({ memory }) => memory)), stop: false });
      await pause(CALL_INTERVAL_MS, signal);
      nodes.checkPatience();
      left = await patiently(async () => {
        if (performance.now() - keptAt > UPKEEP_MS) {
          await openQueue(connection);
          keptAt = performance.now();
        }
        return await stillQueued(manager, sweep, left);
      }) ?? left;
    }
  } finally {
    await retry(withdraw, ELECTION_SECONDS).catch((error) =>
      options.onNotice(`members may be left in the queue: ${messageOf(error)}`)
    );
  }
  if (signal.aborted) await nodes.stop();
}

/** Repeats a request to the queue until it works. Gives nothing once the signal aborts. */
async function retry<T>(
  action: () => Promise<T>,
  seconds: number,
  signal?: AbortSignal,
): Promise<T | undefined> {
  const deadline = performance.now() + 1000 * seconds;
  while (!signal?.aborted) {
    try {
      return await action();
    } catch (error) {
      const cause = messageOf(error);
      if (/permission|max_payload/i.test(cause)) {
        throw new InputError(`the NATS server refuses the sweep: ${cause}`);
      }
      if (performance.now() > deadline) {
        throw new RunError(
          `the sweep's queue has been out of reach for ${seconds} s: ${cause}. It needs JetStream, ` +
            "and more than half of a cluster's servers; start them, and repeat the command",
        );
      }
      await pause(CALL_INTERVAL_MS, signal);
    }
  }
}

async function stillQueued(
  manager: JetStreamManager,
  sweep: string,
  members: Member[],
): Promise<Member[]> {
  const { state, cluster } = await manager.streams
    .info(STREAM, { subjects_filter: workSubject(sweep) });
  // A copy that answers for itself may be behind.
  if (cluster && !cluster.leader) throw new RunError("it has no leader");
  return members.filter(({ name }) => state.subjects?.[workSubject(sweep, name)]);
}

/** What is known of the nodes, from their news. */
class SweepNodes {
  /** Time counts in calls, so that nobody is blamed while the queue is out of reach. */
  #callsUnanswered = 0;
  #hasHadOffer = false;
  /** When a node last said that it runs each member. */
  readonly #runningAt = new Map<string, number>();
  /** The nodes of other versions, and why each is of no use. */
  readonly #foreign = new Map<string, string>();
  #refusal?: string;
  #hasExplainedWait = false;

  constructor(
    private readonly connection: NatsConnection,
    private readonly options: RemoteOptions,
  ) {
    connection.subscribe(newsSubject(options.sweep), {
      callback: (error, message) => {
        const news = error ? undefined : decode(News, message.data);
        if (news) this.#hear(news);
      },
    });
    new Registry(connection).watch("node", "*", (reading) => {
      if (!("foreign" in reading) || this.#foreign.has(reading.foreign.id)) return;
      const { id, name } = reading.foreign;
      const reason = `node ${name} cannot run the sweep: ${describeForeign(reading.foreign)}`;
      this.#foreign.set(id, reason);
      options.onNotice(reason);
    });
  }

  call(call: Call): void {
    this.#callsUnanswered++;
    this.connection.publish(CALL_SUBJECT, encodeJson(call));
  }

  /** Throws once there is no hope of a node for the members that are left. */
  checkPatience(): void {
    const { waitSeconds, onNotice } = this.options;
    const alone = this.#callsUnanswered * CALL_INTERVAL_MS;
    const isOver = alone > Math.max(1000 * waitSeconds, ROLL_CALL_MS);
    if (this.#refusal && (isOver || (!this.#hasHadOffer && alone > ROLL_CALL_MS))) {
      throw new InputError(this.#refusal);
    }
    const [foreign] = this.#foreign.values();
    if (isOver && foreign) throw new InputError(foreign);
    if (isOver) {
      throw new RunError(
        `no node has offered to run the sweep for ${waitSeconds} s; start some with ` +
          '"larmor node --nats URL" and repeat the command, or raise --wait',
      );
    }
    if (alone > ROLL_CALL_MS && !this.#hasExplainedWait) onNotice("waiting for a node");
    this.#hasExplainedWait = alone > ROLL_CALL_MS;
  }

  /** Resolves when every member that was running has its checkpoint, or has lost its node. */
  async stop(): Promise<void> {
    const isHeard = (at: number): boolean => performance.now() - at < SILENCE_MS;
    do {
      this.call({ sweep: this.options.sweep, memory: 0, stop: true });
      await pause(CALL_INTERVAL_MS);
    } while ([...this.#runningAt.values()].some(isHeard));
  }

  #hear(news: News): void {
    const now = performance.now();
    if ("state" in news) {
      if (news.state === "started") this.#runningAt.set(news.member, now);
      else this.#runningAt.delete(news.member);
      return this.options.onEvent(news);
    }
    for (const member of news.running) this.#runningAt.set(member, now);
    if (news.refusal === undefined || news.running.length > 0) {
      [this.#callsUnanswered, this.#hasHadOffer] = [0, true];
    } else this.#refusal = `node ${news.node} refuses the sweep: ${news.refusal}`;
  }
}
