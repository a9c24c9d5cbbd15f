import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import {
  type ConnectionOptions,
  type NatsConnection,
  NatsConnectionImpl,
  setTransportFactory,
} from "@nats-io/transport-node";
import { nodeResolveHost, NodeTransport } from "@nats-io/transport-node/lib/node_transport.js";

/**
 * The library takes all listeners off a socket between the phases of a connection. A reset that
 * arrives just then would be an uncaught error, and end the process.
 */
class GuardedTransport extends NodeTransport {
  override async dial(address: { hostname: string; port: number }): Promise<Socket> {
    return guard(await super.dial(address));
  }

  override async startTLS(): Promise<TLSSocket> {
    return guard(await super.startTLS());
  }
}

function guard<Kind extends Socket>(socket: Kind): Kind {
  const removeAll = socket.removeAllListeners.bind(socket);
  const ignoreErrors = (): Kind => socket.on("error", () => {});
  socket.removeAllListeners = (...events) => (removeAll(...events), ignoreErrors());
  return ignoreErrors();
}

/** The library's `connect`, on sockets whose errors are always heard. */
export function connect(settings: ConnectionOptions): Promise<NatsConnection> {
  setTransportFactory({ factory: () => new GuardedTransport(), dnsResolveFn: nodeResolveHost });
  return NatsConnectionImpl.connect(settings);
}
