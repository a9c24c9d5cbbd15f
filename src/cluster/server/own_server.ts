// The server of one run, or of one rank of a job. It has no JetStream, which a run does not need.

import { createHash } from "node:crypto";
import { pause } from "../waiting.ts";
import { type ServerProcess, startServerProcess } from "./process.ts";

export interface OwnServerOptions {
  /** What clients log in with. */
  token: string;
  /** Where clients reach it; a free port of loopback by default. */
  host?: string;
  port?: number;
  mesh?: MeshOptions;
}

/** Servers of one name and token form a full mesh, each having been told of one other. */
export interface MeshOptions {
  name: string;
  /** Where it listens for the others. If that port is taken, it picks a free one. */
  host: string;
  port: number;
  /** HOST:PORT of the first server, which introduces the others to each other. */
  seed?: string;
}

export interface OwnServer extends Pick<ServerProcess, "url" | "routePort">, AsyncDisposable {
  /** Resolves only when it cannot come back, or after its disposal. */
  ended: Promise<void>;
}

const RESTART_MILLISECONDS = 100;
const RESTART_ATTEMPTS = 10;
const FREE_PORT = -1;

/**
 * A server that is started again, on the same ports, whenever it ends. Schedulers send their
 * SIGTERM to every process of a job, but the last checkpoint still needs the server.
 */
export async function startOwnServer(options: OwnServerOptions): Promise<OwnServer> {
  const { host, mesh } = options;
  const folder = await Deno.makeTempDir({ prefix: "larmor-nats-" });
  const removeFolder = (): Promise<void> => Deno.remove(folder, { recursive: true });
  const start = (port?: number, routePort?: number): Promise<ServerProcess> =>
    startServerProcess({
      ...{ folder, isFolderTemporary: true, host, port },
      settings: settingsOf(options, routePort),
      isInMesh: mesh !== undefined,
    });
  let server = await start(options.port, mesh?.port)
    .catch((error) => mesh ? start(options.port, FREE_PORT) : Promise.reject(error))
    .catch(async (error) => {
      await removeFolder();
      throw error;
    });

  const { url, port, routePort } = server;
  const closing = new AbortController();
  const keep = async (): Promise<void> => {
    for (let failures = 0; failures < RESTART_ATTEMPTS;) {
      await server.ended;
      await pause(RESTART_MILLISECONDS * (1 + failures), closing.signal);
      if (closing.signal.aborted) return;
      const next = await start(port, routePort).catch(() => undefined);
      [server, failures] = next ? [next, 0] : [server, failures + 1];
      if (closing.signal.aborted) await server.kill();
    }
  };
  const ended = keep();
  return {
    url,
    routePort,
    ended,
    async [Symbol.asyncDispose](): Promise<void> {
      closing.abort();
      await Promise.all([server.kill(), ended]);
      await removeFolder();
    },
  };
}

function settingsOf({ token, mesh }: OwnServerOptions, routePort?: number): string {
  const login = `authorization { token: ${JSON.stringify(token)} }\n`;
  if (!mesh) return login;
  // Unlike the token, its digest suits an address.
  const password = `p${createHash("sha256").update(token).digest("hex")}`;
  return `${login}
# A cut cable closes no socket, so only missed pings make a server dial again.
ping_interval: "4s"
ping_max: 3
cluster {
  name: ${JSON.stringify(mesh.name)}
  host: ${JSON.stringify(mesh.host)}
  port: ${routePort}
  authorization { user: larmor, password: "${password}", timeout: 10 }
  routes: [${mesh.seed ? JSON.stringify(`nats://larmor:${password}@${mesh.seed}`) : ""}]
  # A server that was only heard of is otherwise dialled once.
  connect_retries: 3600
  # A node keeps to the server on its own machine.
  no_advertise: true
}
`;
}
