import { JetStreamApiError, type JetStreamManager } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";

/** The fewest copies of a stream that outlast the loss of a server. */
const REPLICAS = 3;

/**
 * Makes sure of a stream, on three servers where there are that many. One that was made while some
 * were away gains its copies in a later call.
 */
export async function ensureReplicated(
  connection: NatsConnection,
  manager: JetStreamManager,
  stream: string,
  create: (replicas: number) => Promise<unknown>,
): Promise<void> {
  const wanted = connection.info?.cluster ? REPLICAS : 1;
  const found = await manager.streams.info(stream).catch(passRefusal);
  if (!found) {
    if (wanted === 1 || !await create(wanted).catch(passRefusal)) await create(1);
  } else if (found.config.num_replicas < wanted) {
    await manager.streams.update(stream, { num_replicas: wanted }).catch(passRefusal);
  }
}

/** A server that answers has no such stream, or too few peers. One that is silent tells nothing. */
function passRefusal(error: unknown): undefined {
  if (!(error instanceof JetStreamApiError)) throw error;
}
