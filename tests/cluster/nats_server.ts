import { startServerProcess } from "../../src/cluster/server/process.ts";
import { findServerProgram } from "../../src/cluster/server/program.ts";

/** The path of the installed nats-server. Without one a test fails; it is not skipped. */
export function natsServerProgram() {
  const installed = findServerProgram();
  if (installed) return installed;
  throw new Error(
    'These tests need a nats-server: "apt install nats-server", or name one in LARMOR_NATS_SERVER',
  );
}

/** A server with JetStream on a free loopback port. Use with `await using`, or call `stop`. */
export async function startNatsServer(flags: string[] = []) {
  const folder = await Deno.makeTempDir({ prefix: "larmor-nats-" });
  const program = natsServerProgram();
  const options = { program, folder, arguments: ["--jetstream", "--store_dir", folder, ...flags] };
  let server = await startServerProcess(options);
  const stop = async () => {
    await server.kill();
    await Deno.remove(folder, { recursive: true });
  };
  return {
    url: server.url,
    port: server.port,
    pid: () => server.pid,
    kill: () => server.kill(),
    /** After `kill`: comes back on the same port, with the same files. */
    async restart() {
      server = await startServerProcess({ ...options, port: server.port });
    },
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** Ports of loopback that were free a moment ago. */
export function freePorts(count: number) {
  const listeners = Array.from(
    { length: count },
    () => Deno.listen({ hostname: "127.0.0.1", port: 0 }),
  );
  return listeners.map((listener) => (listener.close(), listener.addr.port));
}

/** Servers with JetStream, each with routes to all others. */
export async function startNatsCluster(count: number) {
  const routes = freePorts(count).map((port) => `nats://127.0.0.1:${port}`);
  const servers = await Promise.all(routes.map((route, index) =>
    startNatsServer([
      ...["--name", `s${index}`, "--cluster_name", "test"],
      ...["--cluster", route, "--routes", routes.toSpliced(index, 1).join()],
    ])
  ));
  return {
    servers,
    url: servers.map(({ url }) => url).join(),
    [Symbol.asyncDispose]: async () => void await Promise.all(servers.map(({ stop }) => stop())),
  };
}
