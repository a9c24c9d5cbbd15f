// NATS keeps the order of one sender's packets but may lose any of them. So a chunk or probe that
// comes too early proves a loss, and only such proof causes a resend: a peer that is merely slow
// or frozen is sent nothing twice. A chunk is acknowledged once it is used, which bounds the
// memory of both sides by the window.

import { RunError } from "../../errors.ts";
import type { ChunkPool } from "./chunk_pool.ts";
import type { Header } from "./packet.ts";

/** The most bytes that wait for one peer's acknowledgement. */
export const WINDOW_BYTES = 4 * 2 ** 20;
/** What a chunk counts for at least, so that tiny ones are bounded too. */
const LEAST_WEIGHT = 4096;
/** The longest wait between probes, in ticks. */
const LONGEST_BACKOFF = 16;
const EMPTY = new Uint8Array(0);

interface Chunk {
  call: number;
  total: number;
  bytes: Uint8Array;
}

interface Outgoing {
  call: number;
  bytes: Uint8Array;
  offset: number;
  done(): void;
}

interface Incoming {
  call: number;
  /** Gives the buffer for a message of this length, or throws. */
  bufferFor(total: number): Uint8Array;
  buffer?: Uint8Array;
  offset: number;
  done(buffer: Uint8Array): void;
}

export interface ChannelOptions {
  /** What messages call the peer. */
  peer: string;
  chunkBytes: number;
  pool: ChunkPool;
  publish(header: Omit<Header, "from">, body: Uint8Array): void;
}

/** Reliable, ordered messages to and from one peer; one at a time in each direction. */
export class Channel {
  /** Ticks for which the peer has left probes unanswered. */
  silence = 0;
  readonly #options: ChannelOptions;

  #outgoing?: Outgoing;
  readonly #unacknowledged: Chunk[] = [];
  #inFlight = 0;
  #sent = 0;
  #pass = 0;
  #stalledTicks = 0;

  #incoming?: Incoming;
  readonly #early: Chunk[] = [];
  #earlyWeight = 0;
  #received = 0;
  #unreportedWeight = 0;
  #reportedPass = -1;

  constructor(options: ChannelOptions) {
    this.#options = options;
  }

  /** Calls `done` once the last of the bytes has been copied. */
  send(call: number, bytes: Uint8Array, done: () => void): void {
    this.#outgoing = { call, bytes, offset: 0, done };
    this.#fillWindow();
  }

  receive(call: number, bufferFor: Incoming["bufferFor"], done: Incoming["done"]): void {
    this.#incoming = { call, bufferFor, offset: 0, done };
    for (let chunk; this.#incoming && (chunk = this.#early.shift());) {
      this.#earlyWeight -= weight(chunk);
      this.#use(chunk, this.#incoming);
      this.#options.pool.release(chunk.bytes);
    }
  }

  onPacket(header: Header, body: Uint8Array): void {
    if (header.acknowledged > this.#sent) return;
    this.silence = 0;
    this.#forgetBefore(header.acknowledged);
    if (header.kind === "gap") this.#resend(header);
    else if (header.kind !== "receipt") this.#accept(header, body);
    this.#fillWindow();
  }

  /** Called at a steady rate. Probes after 1, 2, 4, … whole ticks without progress. */
  tick(): void {
    if (this.#unacknowledged.length === 0) return;
    this.silence++;
    const ticks = this.#stalledTicks++;
    const due = ticks % LONGEST_BACKOFF === 0 || (ticks & (ticks - 1)) === 0;
    if (ticks > 0 && due) this.#publish("probe", this.#sent, this.#pass);
  }

  #fillWindow(): void {
    const { chunkBytes, pool } = this.#options;
    while (this.#outgoing && this.#inFlight < WINDOW_BYTES) {
      const { call, bytes, offset, done } = this.#outgoing;
      const piece = bytes.subarray(offset, offset + chunkBytes);
      const chunk = { call, total: bytes.length, bytes: pool.keep(piece) };
      this.#unacknowledged.push(chunk);
      this.#inFlight += weight(chunk);
      this.#publish("chunk", this.#sent++, this.#pass, chunk);
      this.#outgoing.offset += piece.length;
      if (this.#outgoing.offset === bytes.length) {
        this.#outgoing = undefined;
        done();
      }
    }
  }

  #forgetBefore(sequence: number): void {
    const count = sequence - (this.#sent - this.#unacknowledged.length);
    for (const chunk of this.#unacknowledged.splice(0, count)) {
      this.#inFlight -= weight(chunk);
      this.#options.pool.release(chunk.bytes);
      this.#stalledTicks = 0;
    }
  }

  #resend({ sequence, pass }: Header): void {
    const first = this.#sent - this.#unacknowledged.length;
    if (pass !== this.#pass || sequence < first) return;
    this.#pass++;
    this.#stalledTicks = 0;
    this.#unacknowledged.slice(sequence - first).forEach((chunk, index) => {
      this.#publish("chunk", sequence + index, this.#pass, chunk);
    });
  }

  #accept({ kind, sequence, pass, call, total }: Header, bytes: Uint8Array): void {
    if (sequence > this.#received) {
      if (kind === "probe" || pass !== this.#reportedPass) {
        this.#reportedPass = pass;
        this.#publish("gap", this.#received, pass);
      }
    } else if (kind === "probe") this.#publish("receipt");
    else if (sequence === this.#received) {
      this.#received++;
      if (this.#incoming) return this.#use({ call, total, bytes }, this.#incoming);
      if (this.#earlyWeight >= WINDOW_BYTES) throw this.#fault("more than its window allows");
      const chunk = { call, total, bytes: this.#options.pool.keep(bytes) };
      this.#early.push(chunk);
      this.#earlyWeight += weight(chunk);
    }
  }

  #use(chunk: Chunk, incoming: Incoming): void {
    if (chunk.call !== incoming.call) {
      throw this.#fault(`message ${chunk.call} where ${incoming.call} was due`);
    }
    const buffer = incoming.buffer ??= incoming.bufferFor(chunk.total);
    if (chunk.total !== buffer.length || incoming.offset + chunk.bytes.length > buffer.length) {
      throw this.#fault(`a message of ${chunk.total} bytes where ${buffer.length} were due`);
    }
    this.#options.pool.copy(chunk.bytes, buffer, incoming.offset);
    incoming.offset += chunk.bytes.length;
    // Most acknowledgements ride on the next chunk that goes the other way.
    this.#unreportedWeight += weight(chunk);
    if (this.#unreportedWeight >= WINDOW_BYTES / 2) this.#publish("receipt");
    if (incoming.offset === buffer.length) {
      this.#incoming = undefined;
      incoming.done(buffer);
    }
  }

  #publish(kind: Header["kind"], sequence = 0, pass = 0, chunk?: Chunk): void {
    const { call = 0, total = 0, bytes = EMPTY } = chunk ?? {};
    const acknowledged = this.#received - this.#early.length;
    this.#unreportedWeight = 0;
    this.#options.publish({ kind, sequence, acknowledged, pass, call, total }, bytes);
  }

  #fault(what: string): RunError {
    return new RunError(`${this.#options.peer} sent ${what}`);
  }
}

function weight({ bytes }: Chunk): number {
  return Math.max(bytes.length, LEAST_WEIGHT);
}
