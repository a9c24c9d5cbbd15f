// A node's side of a sweep: while it has no run, it draws members from the queue.

import type { Consumer, JsMsg } from "@nats-io/jetstream";
import { buildCase } from "../case/load.ts";
import type { Case } from "../case/types.ts";
import type { IdleNode } from "../cluster/node/types.ts";
import { messageOf, pause } from "../cluster/waiting.ts";
import { InputError } from "../errors.ts";
import { encodeJson } from "../store/backend.ts";
import { openBackend } from "../store/location.ts";
import { readStatus } from "../store/status.ts";
import { memberLocation, readManifest } from "../store/sweep_manifest.ts";
import type { Outcome } from "./member_thread.ts";
import {
  Call,
  CALL_SUBJECT,
  CONSUMER,
  decode,
  type Need,
  type News,
  newsSubject,
  openQueue,
  SILENCE_MS,
  STREAM,
  Work,
} from "./queue.ts";
import { runMember, THREAD_BYTES } from "./run_member.ts";

/** A node that leaves waits out its request, so it is the shortest that the client allows. */
const REQUEST_MS = 1000;
/** How long a member that this node cannot take now is kept from it, and from the others. */
const DEFERRAL_MS = 2000;
/** How long a node trusts that it sees a sweep's store. */
const STORE_CHECK_MS = 30_000;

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
  readonly #storeCheckedAt = new Map<string, number>();
  #release?: () => void;

  constructor(private readonly node: IdleNode) {}

  async serve(): Promise<void> {
    const { connection, signal } = this.node;
    connection.subscribe(CALL_SUBJECT, {
      callback: (error, message) => {
        const call = error ? undefined : decode(Call, message.data);
        if (call) void this.#answer(call);
      },
    });
    let consumer: Consumer | undefined;
    while (!signal.aborted) {
      if (!this.#hasRoom()) {
        await pause(100, signal);
        continue;
      }
      try {
        consumer ??= await (await openQueue(connection)).jetstream().consumers.get(
          STREAM,
          CONSUMER,
        );
        const message = await consumer.next({ expires: REQUEST_MS });
        if (message) this.#take(message);
      } catch {
        // The server is away, or has come back without its files.
        consumer = undefined;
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

  #take(message: JsMsg): void {
    const work = decode(Work, message.data);
    if (!work) return message.term();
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
    const done = this.#run(work, running).then((disposition) => {
      clearInterval(beat);
      this.#ifConnected(() => disposition === "ended" ? message.ack() : message.nak(DEFERRAL_MS));
      this.#running.delete(running);
      if (this.#running.size > 0) return;
      this.#release?.();
      this.#release = undefined;
    });
    this.#running.set(running, done);
  }

  async #run(work: Work, { threads, stop }: Running): Promise<Disposition> {
    const { sweep, member } = work;
    if (await this.#refusal(work, member)) return "returned";
    const location = memberLocation(sweep, member);
    const report = (outcome: Outcome): void => {
      const message = outcome.message?.slice(0, 4000);
      this.node.log(`${location} ${outcome.state}${message ? `: ${message}` : ""}`);
      this.#tell(sweep, { node: this.node.name, member, state: outcome.state, message });
    };
    let c: Case;
    try {
      c = buildCase(work.case);
    } catch (error) {
      report({ state: "failed", message: messageOf(error) });
      return "ended";
    }

    // A node that was only cut off from the server may still be running it, or have finished it.
    const handledElsewhere = async (): Promise<Disposition | undefined> => {
      const stored = await readStatus(location).catch(() => undefined);
      if (stored?.status === "finished" && stored.time === c.time.end) return "ended";
      return stored?.alive ? "returned" : undefined;
    };
    const handled = await handledElsewhere();
    if (handled) return handled;

    report({ state: "started" });
    const signal = AbortSignal.any([stop.signal, this.node.signal]);
    let outcome = await runMember({ case: c, location, threads }, signal);
    // To lose the store to another node, or to be stopped on the way in, is no fault of the member.
    if (outcome.state === "failed" && (signal.aborted || await handledElsewhere())) {
      outcome = { state: "stopped" };
    }
    report(outcome);
    return outcome.state === "stopped" ? "returned" : "ended";
  }

  /** Why this node will not run the members of a sweep, if it will not. */
  async #refusal({ sweep, memory }: Need, member?: string): Promise<string | undefined> {
    try {
      await this.node.checkOutput(member === undefined ? sweep : memberLocation(sweep, member));
      if (memory > this.node.memory) {
        const [needed, offered] = [memory, this.node.memory].map((bytes) => Math.ceil(bytes / 1e6));
        throw new InputError(`a member needs ${needed} MB, and the node offers ${offered} MB`);
      }
      for (const [seen, at] of this.#storeCheckedAt) {
        if (performance.now() - at > STORE_CHECK_MS) this.#storeCheckedAt.delete(seen);
      }
      if (this.#storeCheckedAt.has(sweep)) return undefined;
      if (!await readManifest(await openBackend(sweep))) {
        throw new InputError(
          `it does not see ${sweep}; use a shared file system or an s3:// store`,
        );
      }
      this.#storeCheckedAt.set(sweep, performance.now());
      return undefined;
    } catch (error) {
      return messageOf(error).slice(0, 4000);
    }
  }

  async #answer(call: Call): Promise<void> {
    const own = () => [...this.#running.keys()].filter(({ sweep }) => sweep === call.sweep);
    if (call.stop) own().forEach(({ stop }) => stop.abort());
    const refusal = await this.#refusal(call);
    const running = own().map(({ member }) => member);
    this.#tell(call.sweep, { node: this.node.name, running, refusal });
  }

  #tell(sweep: string, news: News): void {
    this.#ifConnected(() => this.node.connection.publish(newsSubject(sweep), encodeJson(news)));
  }

  #ifConnected(send: () => void): void {
    if (!this.node.connection.isClosed()) send();
  }
}
