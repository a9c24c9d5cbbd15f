import { createConnection, type Socket } from "node:net";
import { connect as connectTls, type TLSSocket } from "node:tls";
import {
  type ConnectionOptions,
  type NatsConnection,
  NatsConnectionImpl,
  setTransportFactory,
} from "@nats-io/transport-node";
import { nodeResolveHost, NodeTransport } from "@nats-io/transport-node/lib/node_transport.js";

/**
 * The library takes all listeners off a socket between the phases of a connection. A reset, or the
 * refusal of a certificate, that arrives just then would be an uncaught error, and end the process.
 * It can come in the same tick as the handshake's end, so the sockets are guarded from their birth.
 */
class GuardedTransport extends NodeTransport {
  override dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    return opened(createConnection(port, hostname).setNoDelay(true), "connect");
  }

  override startTLS(): Promise<TLSSocket> {
    const { socket, tlsName: servername, options } = this;
    return opened(
      connectTls({ socket, servername, rejectUnauthorized: true, ...options.tls }),
      "secureConnect",
    );
  }
}

function opened<Kind extends Socket>(socket: Kind, event: string): Promise<Kind> {
  return new Promise((resolve, reject) => {
    guard(socket).once(event, () => resolve(socket)).once("error", reject)
      .once("close", () => reject(new Error("the server hung up")));
  });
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
