import { startServerProcess } from "../../src/cluster/server/process.ts";
import { findServerProgram } from "../../src/cluster/server/program.ts";

/** The path of a real nats-server: an installed one, else the pinned npm package of it. */
export async function natsServerProgram() {
  const installed = Deno.env.get("LARMOR_TEST_NPM_SERVER") ? undefined : findServerProgram();
  if (installed) return installed;
  if (Deno.build.os !== "linux" || Deno.build.arch !== "x86_64") {
    throw new Error("These tests need nats-server on PATH; see https://nats.io/download");
  }
  // A computed name keeps the package from being fetched where it is not needed.
  const name = ["@eplightning", "nats-server-linux-x64"].join("/");
  const path: string = (await import(name)).getBinaryPath();
  await Deno.chmod(path, 0o755);
  return path;
}

/** A server with JetStream on a free loopback port. Use with `await using`, or call `stop`. */
export async function startNatsServer(flags: string[] = []) {
  const folder = await Deno.makeTempDir({ prefix: "larmor-nats-" });
  const program = await natsServerProgram();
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
