// The client library allocates and copies each message several times. For halos that costs more
// CPU than the sockets do (bench/transport.ts), so they take a connection of their own that reuses
// its buffers. It speaks the five verbs of the NATS client protocol that they need.

import type { Listener, Wire } from "./wire.ts";
import { messageOf, pause } from "../waiting.ts";

export interface SocketTarget {
  /** Asked before each dial, so that the wire follows the node to another server. */
  address(): { hostname: string; port: number };
  /** The credentials of the CONNECT line, given the server's challenge. */
  login(nonce?: string): object;
  packetLimit: number;
}

const PING_MILLISECONDS = 4000;
const MISSED_PINGS = 3;
const REDIAL_MILLISECONDS = 100;
/** More than this waits only for a dead socket; the link resends what is dropped. */
const LARGEST_BACKLOG = 64 * 2 ** 20;
/** A server that is full may still be counting a socket that has just been closed. */
const MOST_REJECTIONS = 30;
const INBOX_BYTES = 2 ** 20;
const NEWLINE = 10;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
const LINE_END = encoder.encode("\r\n");

export class SocketWire implements Wire {
  readonly packetLimit: number;
  trouble?: string;
  readonly #target: SocketTarget;
  readonly #listener: Listener;
  readonly #closed = new AbortController();
  readonly #pinger = setInterval(() => this.#ping(), PING_MILLISECONDS);
  #socket?: BufferedSocket;
  #missedPings = 0;
  /** The server's errors since it last accepted a login. */
  #rejections = 0;

  constructor(target: SocketTarget, listener: Listener) {
    this.packetLimit = target.packetLimit;
    this.#target = target;
    this.#listener = listener;
    void this.#stayConnected();
  }

  publish(subject: string, header: Uint8Array, body: Uint8Array): void {
    const line = `PUB ${subject} ${header.length + body.length}\r\n`;
    if (this.#socket?.loggedIn) this.#socket.send(encoder.encode(line), header, body, LINE_END);
  }

  close(): void {
    this.#closed.abort();
    clearInterval(this.#pinger);
    this.#socket?.close();
  }

  async #stayConnected(): Promise<void> {
    const closed = this.#closed.signal;
    while (!closed.aborted) {
      try {
        const signal = AbortSignal.any([closed, AbortSignal.timeout(PING_MILLISECONDS)]);
        this.#socket = new BufferedSocket(
          await Deno.connect({ ...this.#target.address(), signal }),
        );
        this.#missedPings = 0;
        if (!closed.aborted) await this.#read(this.#socket);
      } catch (error) {
        // Every fault of a socket has the same mend. The link reports one that lasts.
        if (this.#rejections === 0) this.trouble = messageOf(error);
      }
      this.#socket?.close();
      this.#socket = undefined;
      await pause(REDIAL_MILLISECONDS, closed);
    }
  }

  #ping(): void {
    if (++this.#missedPings > MISSED_PINGS) this.#socket?.close();
    else if (this.#socket?.loggedIn) this.#socket.send(encoder.encode("PING\r\n"));
  }

  async #read(socket: BufferedSocket): Promise<void> {
    let inbox = new Uint8Array(INBOX_BYTES);
    let [start, end] = [0, 0];
    for (let count; (count = await socket.tcp.read(inbox.subarray(end))) !== null;) {
      this.#missedPings = 0;
      end += count;
      start += this.#parse(socket, inbox.subarray(start, end));
      if (start < end && end < inbox.length) continue;
      if (start === 0) {
        const full = inbox;
        inbox = new Uint8Array(2 * full.length);
        inbox.set(full);
      } else {
        inbox.copyWithin(0, start, end);
        [start, end] = [0, end - start];
      }
    }
  }

  /** Acts on the whole commands in `bytes`, and returns their length. */
  #parse(socket: BufferedSocket, bytes: Uint8Array): number {
    let start = 0;
    for (let newline; (newline = bytes.indexOf(NEWLINE, start)) >= 0;) {
      const line = decoder.decode(bytes.subarray(start, newline - 1));
      let next = newline + 1;
      if (line.startsWith("MSG ")) {
        const size = Number(line.slice(line.lastIndexOf(" ") + 1));
        if (next + size + LINE_END.length > bytes.length) break;
        this.#listener.onPacket(bytes.subarray(next, next + size));
        next += size + LINE_END.length;
      } else this.#answer(socket, line);
      start = next;
    }
    return start;
  }

  #answer(socket: BufferedSocket, line: string): void {
    if (line === "PING") socket.send(encoder.encode("PONG\r\n"));
    else if (line === "PONG") [this.trouble, this.#rejections] = [undefined, 0];
    else if (line.startsWith("-ERR ")) this.#onError(line.slice(5));
    else if (line.startsWith("INFO ") && !socket.loggedIn) {
      const login = this.#target.login(JSON.parse(line.slice(5)).nonce);
      const hello = JSON.stringify({ ...login, name: "larmor halos", verbose: false });
      const { subject } = this.#listener;
      socket.send(encoder.encode(`CONNECT ${hello}\r\nSUB ${subject} 1\r\nPING\r\n`));
      socket.loggedIn = true;
    }
  }

  /** After most errors the server hangs up, and the wire dials again. After these it does not. */
  #onError(error: string): void {
    this.trouble = error;
    const isFinal = /permissions|maximum (subscriptions|payload)/i.test(error);
    if (!isFinal && ++this.#rejections < MOST_REJECTIONS) return;
    const advice = /connections/i.test(error) ? "; each node needs two connections" : "";
    this.#listener.onRefusal(error + advice);
  }
}

/** One TCP connection. One buffer fills while the other is written. */
class BufferedSocket {
  readonly tcp: Deno.TcpConn;
  loggedIn = false;
  #filling = new Uint8Array(0);
  #spare = new Uint8Array(0);
  #length = 0;
  #writing = false;
  #open = true;

  constructor(socket: Deno.TcpConn) {
    this.tcp = socket;
    socket.setNoDelay(true);
  }

  send(...parts: Uint8Array[]): void {
    const length = parts.reduce((sum, part) => sum + part.length, this.#length);
    if (length > LARGEST_BACKLOG) return;
    if (length > this.#filling.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(this.#filling.subarray(0, this.#length));
      this.#filling = larger;
    }
    for (const part of parts) {
      this.#filling.set(part, this.#length);
      this.#length += part.length;
    }
    // The reader closes a broken socket, once it has read why the server hung up.
    if (!this.#writing) this.#write().catch(() => {});
  }

  async #write(): Promise<void> {
    this.#writing = true;
    while (this.#length > 0) {
      const bytes = this.#filling.subarray(0, this.#length);
      [this.#filling, this.#spare, this.#length] = [this.#spare, this.#filling, 0];
      for (let done = 0; done < bytes.length;) {
        done += await this.tcp.write(bytes.subarray(done));
      }
    }
    this.#writing = false;
  }

  close(): void {
    if (this.#open) this.tcp.close();
    this.#open = false;
  }
}
