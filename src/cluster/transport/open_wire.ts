import { buildAuthenticator, type NatsConnection } from "@nats-io/transport-node";
import { connectionSettings } from "./connect.ts";
import type { NatsOptions } from "./nats_options.ts";
import { SocketWire } from "./socket_wire.ts";
import { openClientWire, type OpenWire, packetLimitOf } from "./wire.ts";

/** The cheapest way to carry halos through the server of a connection. */
export async function chooseWire(
  connection: NatsConnection,
  options: NatsOptions,
): Promise<OpenWire> {
  const settings = await connectionSettings(options);
  const { info } = connection;
  // The library encrypts whenever the server offers it, and the login must never go in the clear.
  if (!info || settings.tls || info.tls_required || info.tls_available) {
    return (listener) => openClientWire(connection, listener);
  }
  const authenticate = buildAuthenticator(settings);
  const address = (): { hostname: string; port: number } => {
    const { hostname, port } = new URL(`nats://${connection.getServer()}`);
    return { hostname: hostname.replace(/^\[|\]$/g, ""), port: Number(port) };
  };
  const login = (nonce?: string): object => authenticate(nonce) || {};
  const packetLimit = packetLimitOf(connection);
  return (listener) => new SocketWire({ address, login, packetLimit }, listener);
}
