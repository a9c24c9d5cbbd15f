import { jetstream } from "@nats-io/jetstream";
import { type KV, Kvm } from "@nats-io/kv";
import type { NatsConnection, Subscription } from "@nats-io/transport-node";
import type { ZodType } from "zod";
import { RunError } from "../../errors.ts";
import { VERSION } from "../../version.ts";
import {
  type Envelope,
  envelope,
  type NodeRecord,
  nodeRecord,
  type RunRecord,
  runRecord,
} from "./records.ts";
import { BUCKET, PROTOCOL } from "../protocol.ts";
import { messageOf, pause } from "../waiting.ts";

export interface Records {
  node: NodeRecord;
  run: RunRecord;
}

export type Kind = keyof Records;

/** A record of this version, or the envelope of another version's. */
export type Reading<K extends Kind> = { record: Records[K] } | { foreign: Envelope };

const SCHEMAS: { [K in Kind]: ZodType<Records[K]> } = { node: nodeRecord, run: runRecord };
/** A record stays this long after its last change, for `status` to show. */
const KEPT_MILLISECONDS = 10 * 60_000;
const REPLY_MILLISECONDS = 3000;
/** A cluster of servers that has just started needs some seconds to elect a leader. */
const CREATE_ATTEMPTS = 10;

/** The key-value bucket of the nodes and runs of one server. */
export class Registry {
  readonly connection: NatsConnection;
  readonly #bucket: KV;
  #repair?: Promise<unknown>;

  private constructor(connection: NatsConnection, bucket: KV) {
    this.connection = connection;
    this.#bucket = bucket;
  }

  static async open(connection: NatsConnection): Promise<Registry> {
    for (let attempt = 1;; attempt++) {
      try {
        return new Registry(connection, await createBucket(connection));
      } catch (error) {
        if (attempt === CREATE_ATTEMPTS || /permission/i.test(messageOf(error))) {
          throw new RunError(
            `cannot open the key-value bucket "${BUCKET}" of the NATS server: ` +
              `${messageOf(error)}; the account needs JetStream`,
          );
        }
        await pause(100 * attempt);
      }
    }
  }

  /** Never rejects: the next rewrite makes up for a lost one. */
  async put<K extends Kind>(kind: K, record: Records[K]): Promise<void> {
    try {
      await this.#bucket.put(`${kind}.${record.id}`, JSON.stringify(record));
    } catch {
      // The bucket is in the server's memory, so a restart removes it.
      this.#repair ??= createBucket(this.connection).catch(() => {})
        .finally(() => this.#repair = undefined);
    }
  }

  /**
   * Hears each rewrite of one record, or of all with the id "*". A subscription to the bucket's
   * subjects, unlike a JetStream consumer, is back the moment that the connection is.
   */
  watch<K extends Kind>(kind: K, id: string, hear: (reading: Reading<K>) => void): Subscription {
    return this.connection.subscribe(`$KV.${BUCKET}.${kind}.${id}`, {
      callback: (error, message) => {
        const reading = error ? undefined : read(kind, message.data);
        if (reading) hear(reading);
      },
    });
  }

  /** The stored records, each with the seconds since it was written. */
  async list<K extends Kind>(kind: K): Promise<(Reading<K> & { age: number })[]> {
    const latest = new Map<string, Reading<K> & { age: number }>();
    for await (const { key, value, created } of await this.#bucket.history({ key: `${kind}.*` })) {
      const reading = read(kind, value);
      const age = Math.max(0, Date.now() - created.getTime()) / 1000;
      if (reading) latest.set(key, { ...reading, age });
    }
    return [...latest.values()];
  }
}

/** Why a node or run of another version cannot work with this one. */
export function describeForeign({ version, protocol }: Envelope): string {
  return `it is Larmor ${version} with protocol ${protocol}, and this is ${VERSION} with ` +
    `protocol ${PROTOCOL}; install the same version everywhere`;
}

function createBucket(connection: NatsConnection): Promise<KV> {
  const manager = new Kvm(jetstream(connection, { timeout: REPLY_MILLISECONDS }));
  return manager.create(BUCKET, { storage: "memory", history: 1, ttl: KEPT_MILLISECONDS });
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
