// Records go from their writer to their readers as plain messages, which needs no JetStream and no
// quorum. Their subjects are those of a key-value bucket, which keeps them for `status` if it can.

import { jetstream, jetstreamManager } from "@nats-io/jetstream";
import { Kvm } from "@nats-io/kv";
import {
  type NatsConnection,
  PermissionViolationError,
  type Subscription,
} from "@nats-io/transport-node";
import type { ZodType } from "zod";
import { VERSION } from "../../version.ts";
import { BUCKET, PROTOCOL } from "../protocol.ts";
import { ensureReplicated } from "../transport/replicas.ts";
import { within } from "../waiting.ts";
import {
  type Envelope,
  envelope,
  type NodeRecord,
  nodeRecord,
  type RunRecord,
  runRecord,
} from "./records.ts";

export interface Records {
  node: NodeRecord;
  run: RunRecord;
}

export type Kind = keyof Records;

/** A record of this version, or the envelope of another version's. */
export type Reading<K extends Kind> = { record: Records[K] } | { foreign: Envelope };
/** With the seconds since it was written. */
export type AgedReading<K extends Kind> = Reading<K> & { age: number };

const SCHEMAS: { [K in Kind]: ZodType<Records[K]> } = { node: nodeRecord, run: runRecord };
const PREFIX = `$KV.${BUCKET}`;
/** A record stays this long after its last change. */
const KEPT_MILLISECONDS = 10 * 60_000;
/** A bucket answers well within this time, and every live node and run rewrites its record. */
const REPLY_MILLISECONDS = 3000;
const UPKEEP_MILLISECONDS = 20_000;

/** The records of the nodes and runs that meet at one server, or one cluster of servers. */
export class Registry {
  /** Resolves, with any cause, once no more records can pass. */
  readonly closed: Promise<Error | void>;

  constructor(readonly connection: NatsConnection) {
    this.closed = Promise.race([connection.closed(), this.#refusal()]);
  }

  /** For those who write records. */
  static async open(connection: NatsConnection): Promise<Registry> {
    const registry = new Registry(connection);
    // The bucket is in the servers' memory, so a restart may remove it.
    const upkeep = setInterval(() => registry.#keepBucket(), UPKEEP_MILLISECONDS);
    void connection.closed().then(() => clearInterval(upkeep));
    await within(REPLY_MILLISECONDS, registry.#keepBucket());
    return registry;
  }

  /** Resolves once the server has it. Never rejects: the next rewrite makes up for a lost one. */
  async put<K extends Kind>(kind: K, record: Records[K]): Promise<void> {
    try {
      this.connection.publish(`${PREFIX}.${kind}.${record.id}`, JSON.stringify(record));
      await this.connection.flush();
    } catch {
      // The connection is lost or closed.
    }
  }

  /** Hears each rewrite of one record, or of all with the id "*". */
  watch<K extends Kind>(kind: K, id: string, hear: (reading: Reading<K>) => void): Subscription {
    return this.connection.subscribe(`${PREFIX}.${kind}.${id}`, {
      callback: (error, message) => {
        const reading = error ? undefined : read(kind, message.data);
        if (reading) hear(reading);
      },
    });
  }

  /** The records in the bucket or, if it gives none, those that are being rewritten. */
  async list<K extends Kind>(kind: K): Promise<AgedReading<K>[]> {
    const heard = new Map<string, AgedReading<K>>();
    const listening = this.watch(kind, "*", (reading) => {
      const { id } = "record" in reading ? reading.record : reading.foreign;
      heard.set(id, { ...reading, age: 0 });
    });
    const never = new Promise<never>(() => {});
    const kept = await within(REPLY_MILLISECONDS, this.#kept(kind).catch(() => never));
    listening.unsubscribe();
    return kept ?? [...heard.values()];
  }

  async #kept<K extends Kind>(kind: K): Promise<AgedReading<K>[]> {
    const bucket = await this.#buckets().open(BUCKET);
    const latest = new Map<string, AgedReading<K>>();
    for await (const { key, value, created } of await bucket.history({ key: `${kind}.*` })) {
      const reading = read(kind, value);
      const age = Math.max(0, Date.now() - created.getTime()) / 1000;
      if (reading) latest.set(key, { ...reading, age });
    }
    return [...latest.values()];
  }

  async #keepBucket(): Promise<void> {
    const { connection } = this;
    const settings = { storage: "memory", history: 1, ttl: KEPT_MILLISECONDS } as const;
    try {
      const manager = await jetstreamManager(connection, { timeout: REPLY_MILLISECONDS });
      await ensureReplicated(
        connection,
        manager,
        `KV_${BUCKET}`,
        (replicas) => this.#buckets().create(BUCKET, { ...settings, replicas }),
      );
    } catch {
      // `status` then shows only the nodes and runs that are alive.
    }
  }

  #buckets(): Kvm {
    return new Kvm(jetstream(this.connection, { timeout: REPLY_MILLISECONDS }));
  }

  async #refusal(): Promise<Error | void> {
    for await (const status of this.connection.status()) {
      const error = status.type === "error" ? status.error : undefined;
      if (error instanceof PermissionViolationError && error.subject.startsWith(PREFIX)) {
        return error;
      }
    }
    return await this.connection.closed();
  }
}

/** Why a node or run of another version cannot work with this one. */
export function describeForeign({ version, protocol }: Envelope): string {
  return `it is Larmor ${version} with protocol ${protocol}, and this is ${VERSION} with ` +
    `protocol ${PROTOCOL}; install the same version everywhere`;
}

/** Nothing if the bytes are no record. */
function read<K extends Kind>(kind: K, bytes: Uint8Array): Reading<K> | undefined {
  try {
    const data: unknown = JSON.parse(new TextDecoder().decode(bytes));
    const head = envelope.parse(data);
    // Another release may round differently, even where the messages are alike.
    if (head.protocol !== PROTOCOL || head.version !== VERSION) return { foreign: head };
    return { record: SCHEMAS[kind].parse(data) };
  } catch {
    return undefined;
  }
}
