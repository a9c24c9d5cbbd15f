// A node's side of a sweep: while it has no run, it draws members from the queue.

import type { Consumer, JetStreamManager, JsMsg } from "@nats-io/jetstream";
import { buildCase } from "../case/load.ts";
import type { Case } from "../case/types.ts";
import type { IdleNode } from "../cluster/node/types.ts";
import { decode } from "../cluster/transport/decode.ts";
import { messageOf, pause, within } from "../cluster/waiting.ts";
import { readStatus } from "../store/status.ts";
import { memberLocation } from "../store/sweep_manifest.ts";
import type { StoreStatus } from "../store/types.ts";
import { StoreTimeout, withStoreDeadline } from "../store/watch.ts";
import { AbandonedSweeps } from "./abandonment.ts";
import { Admission } from "./admission.ts";
import { beginAttempt, clearAttempts, MOST_ATTEMPTS } from "./attempts.ts";
import type { Outcome } from "./member_thread.ts";
import {
  Call,
  CALL_SUBJECT,
  CONSUMER,
  type News,
  newsSubject,
  openQueue,
  SILENCE_MS,
  STREAM,
  Work,
} from "./queue.ts";
import { runMember, THREAD_BYTES } from "./run_member.ts";
import type { MemberEvent } from "./types.ts";

/** A node that leaves waits out its request, so it is the shortest that the client allows. */
const REQUEST_MS = 1000;
/** How long a member that this node cannot take now is kept from it, and from the others. */
const DEFERRAL_MS = 2000;

/** Whether a member leaves the queue, or goes back to it. */
type Disposition = "ended" | "returned";

interface Running extends Work {
  stop: AbortController;
}

/** Runs members of any sweep until the node leaves. */
export function drawMembers(node: IdleNode): Promise<void> {
  return new QueueWorker(node).serve();
}

class QueueWorker {
  readonly #running = new Map<Running, Promise<void>>();
  readonly #admission: Admission;
  readonly #abandoned: AbandonedSweeps;
  #release?: () => void;

  constructor(private readonly node: IdleNode) {
    this.#admission = new Admission(node);
    this.#abandoned = new AbandonedSweeps(node.connection);
  }

  async serve(): Promise<void> {
    const { connection, signal } = this.node;
    connection.subscribe(CALL_SUBJECT, {
      callback: (error, message) => {
        const call = error ? undefined : decode(Call, message.data);
        if (call) void this.#answer(call);
      },
    });
    let queue: { manager: JetStreamManager; consumer: Consumer } | undefined;
    while (!signal.aborted) {
      if (!this.#hasRoom()) {
        await pause(100, signal);
        continue;
      }
      try {
        if (!queue) {
          const manager = await openQueue(connection);
          queue = { manager, consumer: await manager.jetstream().consumers.get(STREAM, CONSUMER) };
        }
        // A server that dies with the request never says that it has expired.
        const message = await within(SILENCE_MS, queue.consumer.next({ expires: REQUEST_MS }));
        if (message) await this.#take(message, queue.manager);
        else if (message === undefined) queue = undefined;
      } catch {
        // The server is away, or has come back without its files.
        queue = undefined;
        await pause(DEFERRAL_MS, signal);
      }
    }
    await Promise.all(this.#running.values());
  }

  #spare(kind: "threads" | "memory"): number {
    return [...this.#running.keys()].reduce((left, one) => left - one[kind], this.node[kind]);
  }

  #hasRoom(): boolean {
    if (this.node.signal.aborted) return false;
    return this.#release ? this.#spare("threads") > 0 : this.node.isIdle();
  }

  async #take(message: JsMsg, manager: JetStreamManager): Promise<void> {
    const work = decode(Work, message.data);
    if (!work) return message.term();
    const refusal = await this.#admission.refusal(work, work.member);
    if (refusal) {
      if (!this.#abandoned.includes(work)) return message.nak(DEFERRAL_MS);
      this.node.log(`dropping ${work.member} of ${work.sweep}, which no node will run: ${refusal}`);
      message.ack();
      return await clearAttempts(manager, work);
    }
    // A run may have taken the node while it asked.
    if (!this.#hasRoom()) return message.nak();
    if (work.memory > this.#spare("memory")) return message.nak(DEFERRAL_MS);
    this.#release ??= this.node.claim("members of a sweep");
    const running: Running = {
      ...work,
      threads: Math.min(work.threads, this.#spare("threads")),
      memory: work.memory + THREAD_BYTES,
      stop: new AbortController(),
    };
    const beat = setInterval(() => this.#ifConnected(() => message.working()), SILENCE_MS / 5);
    const done = this.#run(running, manager).catch((error): Disposition => {
      // Otherwise the queue did not answer, which is no fault of this node.
      if (error instanceof StoreTimeout) this.#suspend(work, error.message);
      return "returned";
    }).then((disposition) => {
      clearInterval(beat);
      this.#ifConnected(() => disposition === "ended" ? message.ack() : message.nak(DEFERRAL_MS));
      this.#running.delete(running);
      if (this.#running.size > 0) return;
      this.#release?.();
      this.#release = undefined;
    });
    this.#running.set(running, done);
  }

  async #run(work: Running, manager: JetStreamManager): Promise<Disposition> {
    const { threads, stallSeconds, stop } = work;
    const location = memberLocation(work.sweep, work.member);
    let c: Case;
    try {
      c = buildCase(work.case);
    } catch (error) {
      return this.#report(work, "failed", messageOf(error));
    }

    const look = (): Promise<StoreStatus | undefined> =>
      withStoreDeadline(stallSeconds, () => readStatus(location).catch(() => undefined));
    const isFinished = (found?: StoreStatus): boolean =>
      found?.status === "finished" && found.time === c.time.end;
    // A node that was only cut off from the server may still be running it, or have finished it.
    const before = await look();
    if (isFinished(before)) return "ended";
    if (before?.alive) return "returned";

    let outcome: Outcome = {
      state: "failed",
      message: `${MOST_ATTEMPTS} attempts from one checkpoint ended with a node dead or stuck; ` +
        "see the nodes' logs, and whether they have the memory",
    };
    if (await beginAttempt(manager, work, before?.checkpoint?.step ?? 0)) {
      this.#report(work, "started");
      const signal = AbortSignal.any([stop.signal, this.node.signal]);
      const task = { case: c, location, threads, stallSeconds, waitsForStop: false };
      outcome = await runMember(task, signal);
      // To lose the store to another node, or to be stopped on the way in, is no fault of the member.
      const after = outcome.state === "failed" ? await look() : undefined;
      if (outcome.state === "failed" && (signal.aborted || after?.alive || isFinished(after))) {
        outcome = { state: "stopped" };
      }
    }
    if (outcome.state === "stalled") {
      this.#suspend(work, `${work.member} stalled: ${outcome.message}`);
      return this.#report(work, "stopped", outcome.message);
    }
    await clearAttempts(manager, work).catch(() => {});
    return this.#report(work, outcome.state, outcome.message);
  }

  #report({ sweep, member }: Work, state: MemberEvent["state"], cause?: string): Disposition {
    const message = cause?.slice(0, 4000);
    this.node.log(`${memberLocation(sweep, member)} ${state}${message ? `: ${message}` : ""}`);
    this.#tell(sweep, { node: this.node.name, member, state, message });
    return state === "stopped" ? "returned" : "ended";
  }

  #suspend({ sweep, stallSeconds }: Work, reason: string): void {
    this.#admission.suspend(sweep, reason, stallSeconds / 2);
  }

  async #answer(call: Call): Promise<void> {
    const own = () => [...this.#running.keys()].filter(({ sweep }) => sweep === call.sweep);
    if (call.stop) own().forEach(({ stop }) => stop.abort());
    const refusal = await this.#admission.refusal(call);
    const running = own().map(({ member }) => member);
    this.#tell(call.sweep, { node: this.node.name, running, refusal });
  }

  #tell(sweep: string, news: News): void {
    this.#ifConnected(() => this.node.connection.publish(newsSubject(sweep), JSON.stringify(news)));
  }

  #ifConnected(send: () => void): void {
    if (!this.node.connection.isClosed()) send();
  }
}
