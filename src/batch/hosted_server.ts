// Without --nats, rank 0 hosts the job's NATS server.

import { isIPv4 } from "node:net";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { startServerProcess } from "../cluster/server/process.ts";
import { pause } from "../cluster/waiting.ts";
import { InputError } from "../errors.ts";
import type { Job } from "./job.ts";

export interface HostedServer extends AsyncDisposable {
  nats: NatsOptions;
}

/** How a rank other than 0 reaches the server. */
export function hostedAddress({ leader, scheduler }: Job): NatsOptions {
  if (leader.host) {
    return {
      url: `nats://${leader.host}:${leader.port}`,
      token: jobToken(),
      ignoreEnvironment: true,
    };
  }
  throw new InputError(`${scheduler} did not say where rank 0 is; set LARMOR_LEADER to its host`);
}

/** Starts the server, and starts it again whenever it ends. */
export async function hostServer({ leader }: Job): Promise<HostedServer> {
  const token = jobToken();
  // A machine's own name often resolves to loopback there, which the others cannot reach.
  const named = leader.host === "localhost" ? "127.0.0.1" : leader.host ?? "";
  const host = isIPv4(named) ? named : "0.0.0.0";
  const folder = await Deno.makeTempDir({ prefix: "larmor-nats-" });
  const start = () => startServerProcess({ folder, host, port: leader.port, token });
  let server = await start().catch(async (error) => {
    await Deno.remove(folder, { recursive: true });
    throw error;
  });

  // Slurm sends its SIGTERM to every process of a task, but the last checkpoint needs the server.
  const closing = new AbortController();
  const keeping = (async () => {
    while (!closing.signal.aborted) {
      await server.ended;
      await pause(100, closing.signal);
      // If it cannot come back, the run ends on its own time limits.
      if (!closing.signal.aborted) server = await start().catch(() => server);
    }
    await server.kill();
  })();
  return {
    nats: { url: server.url, token, ignoreEnvironment: true },
    async [Symbol.asyncDispose]() {
      closing.abort();
      await Promise.all([server.kill(), keeping]);
      await Deno.remove(folder, { recursive: true });
    },
  };
}

function jobToken(): string {
  const token = Deno.env.get("NATS_TOKEN");
  if (token) return token;
  throw new InputError(
    "--batch starts a NATS server that other machines can reach, so it needs a password: " +
      "set NATS_TOKEN to one random text on every rank, or name a server with --nats",
  );
}
