import type { Link } from "../../engine/types.ts";
import { RunError } from "../../errors.ts";
import { Channel } from "./channel.ts";
import { ChunkPool } from "./chunk_pool.ts";
import { CHUNK_BYTES, HEADER_BYTES, readHeader, writeHeader } from "./packet.ts";
import { linkSubject } from "../protocol.ts";
import type { OpenWire, Wire } from "./wire.ts";

export interface LinkOptions {
  run: string;
  generation: number;
  rank: number;
  /** The nodes' names, by rank. */
  names: string[];
  /** How long a peer may leave probes unanswered before the link fails. */
  patienceSeconds: number;
}

const TICK_MILLISECONDS = 50;
const LARGEST_REDUCTION = 64 * 2 ** 20;

type Merge = Parameters<Link["reduce"]>[1];

/** Keep it open until every node has finished: a peer may still need a chunk resent. */
export class NatsLink implements Link {
  readonly rank: number;
  readonly size: number;
  /** The halos so far, and the calls that took a round of messages. */
  readonly traffic = { bytes: 0, exchanges: 0, reductions: 0 };
  /** Rises with every chunk that comes and every message that is through, but not with probes. */
  events = 0;
  readonly #options: LinkOptions;
  readonly #wire: Wire;
  readonly #channels = new Map<number, Channel>();
  readonly #pool = new ChunkPool();
  readonly #header = new Uint8Array(HEADER_BYTES);
  readonly #ticker = setInterval(() => this.#guard(() => this.#tick()), TICK_MILLISECONDS);
  readonly #waiting = new Set<(cause: unknown) => void>();
  #failure?: unknown;
  #call = 0;

  constructor(openWire: OpenWire, options: LinkOptions) {
    this.rank = options.rank;
    this.size = options.names.length;
    this.#options = options;
    this.#wire = openWire({
      subject: linkSubject(options.run, options.generation, options.rank),
      onPacket: (packet) => this.#guard(() => this.#onPacket(packet)),
      onRefusal: (cause) => this.close(new RunError(`the NATS server refuses halos: ${cause}`)),
    });
  }

  /** Whether a call waits for another node. */
  get isWaiting(): boolean {
    return !this.#failure && this.#waiting.size > 0;
  }

  async exchange(send: Map<number, Uint8Array>, receive: Map<number, Uint8Array>): Promise<void> {
    if (this.#failure) throw this.#failure;
    this.#call++;
    this.traffic.exchanges++;
    for (const bytes of send.values()) this.traffic.bytes += bytes.length;
    await Promise.all([
      ...[...send].map(([rank, bytes]) => this.#send(rank, bytes)),
      ...[...receive].map(([rank, buffer]) => this.#receive(rank, () => buffer)),
    ]);
  }

  /**
   * Recursive doubling among the largest power of two of the ranks; each of the others hands its
   * values to one of those. Partners merge in the same order, so all get the same bits.
   */
  async reduce(local: Float64Array, merge: Merge): Promise<Float64Array> {
    if (this.#failure) throw this.#failure;
    this.#call++;
    this.traffic.reductions++;
    const { rank, size } = this;
    const core = 2 ** Math.floor(Math.log2(size));
    if (rank >= core) return await this.#swap(rank - core, local);
    const guest = rank + core < size;
    let values = guest ? merge(local, await this.#receiveValues(rank + core)) : local;
    for (let bit = 1; bit < core; bit *= 2) {
      const other = await this.#swap(rank ^ bit, values);
      values = rank & bit ? merge(other, values) : merge(values, other);
    }
    if (guest) await this.#send(rank + core, bytesOf(values));
    return values;
  }

  /** Calls that are waiting, and all later ones, reject with the cause. */
  close(cause: unknown = new RunError("the link between the nodes is closed")): void {
    if (this.#failure) return;
    this.#failure = cause;
    clearInterval(this.#ticker);
    this.#wire.close();
    // They hold views of the solver's memory.
    this.#channels.clear();
    for (const reject of this.#waiting) reject(cause);
  }

  async #swap(rank: number, values: Float64Array): Promise<Float64Array> {
    return (await Promise.all([this.#send(rank, bytesOf(values)), this.#receiveValues(rank)]))[1];
  }

  async #receiveValues(rank: number): Promise<Float64Array> {
    const { buffer } = await this.#receive(rank, (total) => {
      if (total % 8 === 0 && total <= LARGEST_REDUCTION) return new Uint8Array(total);
      throw new RunError(`${this.#nameOf(rank)} sent ${total} bytes, which no reduction has`);
    });
    return new Float64Array(buffer);
  }

  #send(rank: number, bytes: Uint8Array): Promise<void> {
    return this.#wait<void>((done) => this.#channel(rank).send(this.#call, bytes, done));
  }

  #receive(rank: number, bufferFor: (total: number) => Uint8Array): Promise<Uint8Array> {
    return this.#wait((done) => this.#channel(rank).receive(this.#call, bufferFor, done));
  }

  #wait<T>(start: (done: (value: T) => void) => void): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      this.#guard(() =>
        start((value) => {
          this.events++;
          this.#waiting.delete(reject);
          resolve(value);
        })
      );
    });
  }

  #guard(action: () => void): void {
    try {
      if (!this.#failure) action();
    } catch (error) {
      this.close(error);
    }
  }

  #onPacket(packet: Uint8Array): void {
    const header = readHeader(packet);
    if (!header || header.from >= this.size) return;
    if (header.kind === "chunk") this.events++;
    this.#channel(header.from).onPacket(header, packet.subarray(HEADER_BYTES));
  }

  #tick(): void {
    const { patienceSeconds } = this.#options;
    for (const [rank, channel] of this.#channels) {
      channel.tick();
      if (channel.silence * TICK_MILLISECONDS > 1000 * patienceSeconds) {
        const { trouble } = this.#wire;
        throw new RunError(
          `no halo has reached ${this.#nameOf(rank)} for ${patienceSeconds} s` +
            (trouble ? `; the last fault of the connection was: ${trouble}` : ""),
        );
      }
    }
  }

  #channel(rank: number): Channel {
    let channel = this.#channels.get(rank);
    if (channel) return channel;
    const subject = linkSubject(this.#options.run, this.#options.generation, rank);
    const view = new DataView(this.#header.buffer);
    channel = new Channel({
      peer: this.#nameOf(rank),
      // Whole words keep the copies aligned.
      chunkBytes: Math.min(CHUNK_BYTES, (this.#wire.packetLimit - HEADER_BYTES) & ~7),
      pool: this.#pool,
      publish: (header, body) => {
        writeHeader({ ...header, from: this.rank }, view);
        this.#wire.publish(subject, this.#header, body);
      },
    });
    this.#channels.set(rank, channel);
    return channel;
  }

  #nameOf(rank: number): string {
    return `node ${this.#options.names[rank]}`;
  }
}

function bytesOf(values: Float64Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}
