import type { NatsConnection } from "@nats-io/transport-node";

/** Carries packets between subjects: in order, but with silent losses. */
export interface Wire {
  /** The largest packet, header included. */
  readonly packetLimit: number;
  /** The last fault of its connection, unless that has worked since. */
  readonly trouble?: string;
  /** Sends the two parts as one packet. Both are the caller's again on return. */
  publish(subject: string, header: Uint8Array, body: Uint8Array): void;
  close(): void;
}

export interface Listener {
  subject: string;
  /** The packet is valid only during the call. */
  onPacket(packet: Uint8Array): void;
  /** The server turns the wire down, so that trying again cannot help. */
  onRefusal(cause: string): void;
}

export type OpenWire = (listener: Listener) => Wire;

export function packetLimitOf(connection: NatsConnection): number {
  return connection.info?.max_payload ?? 2 ** 20;
}

/** A wire on the client library's connection, which can do TLS. */
export function openClientWire(connection: NatsConnection, listener: Listener): Wire {
  const subscription = connection.subscribe(listener.subject, {
    callback: (error, message) =>
      error ? listener.onRefusal(error.message) : listener.onPacket(message.data),
  });
  return {
    packetLimit: packetLimitOf(connection),
    publish(subject, header, body): void {
      if (connection.isClosed()) return;
      const packet = new Uint8Array(header.length + body.length);
      packet.set(header);
      packet.set(body, header.length);
      connection.publish(subject, packet);
    },
    close: () => subscription.unsubscribe(),
  };
}
