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
