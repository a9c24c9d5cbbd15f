import type { NatsConnection } from "@nats-io/transport-node";
import type { NatsOptions } from "../transport/nats_options.ts";

/** What a node lends to work that runs on it alone, such as the members of a sweep. */
export interface IdleNode {
  connection: NatsConnection;
  name: string;
  threads: number;
  /** Bytes that the node offers. */
  memory: number;
  /** Aborts when the node is asked to leave: stop resumably, hand the work back and return. */
  signal: AbortSignal;
  log(text: string): void;
  /** Rejects with an InputError unless the node's operator allowed writing to this store. */
  checkOutput(location: string): Promise<void>;
  isIdle(): boolean;
  /** Marks the node busy, if it is idle. The result frees it. */
  claim(label: string): (() => void) | undefined;
}

export interface ServeOptions {
  nats: NatsOptions;
  threads: number;
  /** The host name and the process id by default. */
  name?: string;
  /** Bytes on offer; what the machine has available by default. */
  memory?: number;
  /** The folders and s3:// prefixes under which runs may write. */
  roots: string[];
  /** A node of a group serves only the runs of that group. */
  group?: string;
  /** How long to wait for a server that is not up yet; 60 by default. */
  connectSeconds?: number;
  /** Asks the node to leave. A run that it serves saves a checkpoint first. */
  signal: AbortSignal;
  log(text: string): void;
  /** Started once after connecting, and awaited when the node leaves. */
  idleWork?(node: IdleNode): Promise<void>;
}
