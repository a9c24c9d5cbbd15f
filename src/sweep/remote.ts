// The sweep command's side of the queue. News from nodes can be lost, so what the queue still
// holds decides when the sweep is over, and the stores decide how each member ended.

import type { JetStreamManager } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";
import { messageOf, pause } from "../cluster/waiting.ts";
import { InputError, RunError } from "../errors.ts";
import { encodeJson } from "../store/backend.ts";
import {
  type Call,
  CALL_SUBJECT,
  decode,
  News,
  newsSubject,
  openQueue,
  SILENCE_MS,
  STREAM,
  type Work,
  workSubject,
} from "./queue.ts";
import type { Member, SweepControls } from "./types.ts";

const CALL_INTERVAL_MS = 500;
/** Every live node answers a call well within this time. */
const ROLL_CALL_MS = 3000;

export interface RemoteOptions extends SweepControls {
  /** The location of the sweep. */
  sweep: string;
  /** How long the sweep may be without a node that would run it. */
  waitSeconds: number;
}

/** Queues the members, in place of any that an earlier command left, and follows them. */
export async function runOnNodes(
  connection: NatsConnection,
  members: Member[],
  options: RemoteOptions,
): Promise<void> {
  const { sweep, signal } = options;
  const manager = await openQueue(connection);
  const withdraw = () => manager.streams.purge(STREAM, { filter: workSubject(sweep) });
  const nodes = new SweepNodes(connection, options);
  await withdraw();
  try {
    for (const { name: member, case: c, threads, memory } of members) {
      const work: Work = { sweep, member, case: c, threads, memory };
      await manager.jetstream().publish(workSubject(sweep, member), encodeJson(work));
    }
    for (let left = members; left.length > 0 && !signal.aborted;) {
      nodes.call({ sweep, memory: Math.min(...left.map(({ memory }) => memory)), stop: false });
      nodes.checkPatience();
      await pause(CALL_INTERVAL_MS, signal);
      // The server may be restarting; if it stays away, the nodes' silence ends the wait.
      left = await stillQueued(manager, sweep, left).catch(() => left);
    }
  } finally {
    await withdraw().catch((error) =>
      options.onNotice(`members may be left in the queue: ${messageOf(error)}`)
    );
  }
  if (signal.aborted) await nodes.stop();
}

async function stillQueued(
  manager: JetStreamManager,
  sweep: string,
  members: Member[],
): Promise<Member[]> {
  const { state } = await manager.streams.info(STREAM, { subjects_filter: workSubject(sweep) });
  return members.filter(({ name }) => state.subjects?.[workSubject(sweep, name)]);
}

/** What is known of the nodes, from their news. */
class SweepNodes {
  readonly #began = performance.now();
  /** When a node last said that it runs each member. */
  readonly #runningAt = new Map<string, number>();
  #willingAt?: number;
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
  }

  call(call: Call): void {
    this.connection.publish(CALL_SUBJECT, encodeJson(call));
  }

  /** Throws once there is no hope of a node for the members that are left. */
  checkPatience(): void {
    const { waitSeconds, onNotice } = this.options;
    const alone = performance.now() - (this.#willingAt ?? this.#began);
    const isOver = alone > Math.max(1000 * waitSeconds, ROLL_CALL_MS);
    if (this.#refusal && (isOver || (this.#willingAt === undefined && alone > ROLL_CALL_MS))) {
      throw new InputError(this.#refusal);
    }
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
      this.#willingAt = now;
      if (news.state === "started") this.#runningAt.set(news.member, now);
      else this.#runningAt.delete(news.member);
      return this.options.onEvent(news);
    }
    for (const member of news.running) this.#runningAt.set(member, now);
    if (news.refusal === undefined) this.#willingAt = now;
    else this.#refusal = `node ${news.node} refuses the sweep: ${news.refusal}`;
  }
}
