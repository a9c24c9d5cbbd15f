import { type ChildProcess, spawn } from "node:child_process";
import { InputError, RunError } from "../../errors.ts";
import { pause } from "../waiting.ts";

const RESTART_MILLISECONDS = 100;

/** A nats-server that this process started. */
export interface ServerProcess {
  url: string;
  port: number;
  pid?: number;
  /** Resolves when it has ended, for whatever cause. */
  ended: Promise<void>;
  /** Ends it at once. Its folder stays, so that another can take its place. */
  kill(): Promise<void>;
}

export interface ServerOptions {
  /** What `findServerProgram` finds by default. */
  program?: string;
  /** Where it keeps its files. */
  folder: string;
  /** The address to listen on; loopback by default. */
  host?: string;
  /** What clients must log in with. It stays off the command line. */
  token?: string;
  /** A free one by default. */
  port?: number;
  arguments?: string[];
}

/** The server that LARMOR_NATS_SERVER names, else the one on PATH or in a system folder. */
export function findServerProgram(): string | undefined {
  const named = Deno.env.get("LARMOR_NATS_SERVER");
  if (named) return named;
  const windows = Deno.build.os === "windows";
  // Debian installs it in /usr/sbin, which is not on an ordinary user's PATH.
  const folders = [...(Deno.env.get("PATH") ?? "").split(windows ? ";" : ":"), "/usr/sbin"];
  const file = windows ? "nats-server.exe" : "nats-server";
  return folders.filter(Boolean).map((folder) => `${folder}/${file}`).find(isFile);
}

function isFile(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

function missingServer(cause: string): InputError {
  return new InputError(
    `without --nats, Larmor starts a nats-server of its own, but ${cause}. Install it with ` +
      '"apt install nats-server" or "brew install nats-server", or from https://nats.io/download, ' +
      "and put it on PATH or name it in LARMOR_NATS_SERVER",
  );
}

/** Starts a server with JetStream and waits until it is ready. */
export async function startServerProcess(options: ServerOptions): Promise<ServerProcess> {
  const { program = findServerProgram(), folder, host = "127.0.0.1", token } = options;
  if (program === undefined) throw missingServer("there is none on PATH");
  const flags = ["-a", host, "-p", `${options.port ?? -1}`, "-js", "-sd", folder];
  if (token !== undefined) {
    const settings = `authorization { token: ${JSON.stringify(token)} }\n`;
    await Deno.writeTextFile(`${folder}/server.conf`, settings, { mode: 0o600 });
    flags.push("-c", `${folder}/server.conf`);
  }
  // Its own process group keeps Ctrl-C from ending it while nodes still save a checkpoint.
  const child = spawn(program, [...flags, ...options.arguments ?? []], {
    stdio: ["ignore", "ignore", "pipe"],
    detached: true,
    // Its heap is small and turns over with every halo; rarer collections halve its CPU time.
    env: { GOGC: "800", ...Deno.env.toObject() },
  });
  const ended = new Promise<void>((resolve) => child.once("close", () => resolve()));
  const port = await readPort(child, program);
  const kill = (): Promise<void> => {
    child.kill("SIGKILL");
    return ended;
  };
  return {
    url: `nats://${host === "0.0.0.0" ? "127.0.0.1" : host}:${port}`,
    port,
    pid: child.pid,
    ended,
    kill,
  };
}

/**
 * A server that is started again, on the same port, whenever it ends. Schedulers send their SIGTERM
 * to every process of a job, but the last checkpoint still needs the server. `ended` resolves only
 * when it cannot come back, or after `kill`.
 */
export async function keepServerRunning(options: ServerOptions): Promise<ServerProcess> {
  let server = await startServerProcess(options);
  const { url, port } = server;
  const closing = new AbortController();
  const keep = async (): Promise<void> => {
    while (!closing.signal.aborted) {
      await server.ended;
      await pause(RESTART_MILLISECONDS, closing.signal);
      if (!closing.signal.aborted) server = await startServerProcess({ ...options, port });
    }
    await server.kill();
  };
  const ended = keep().catch(() => {});
  const kill = async (): Promise<void> => {
    closing.abort();
    await Promise.all([server.kill(), ended]);
  };
  return { url, port, ended, kill };
}

function readPort(child: ChildProcess, program: string): Promise<number> {
  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr?.on("data", (text) => {
      if (log.includes("Server is ready")) return;
      log += text;
      const port = /client connections on \S+:(\d+)[^]*Server is ready/.exec(log)?.[1];
      if (port) resolve(Number(port));
    });
    child.once("error", () => reject(missingServer(`${program} cannot be run`)));
    child.once("close", () => {
      reject(new RunError(`${program} did not start: ${log.trim().split("\n").at(-1)}`));
    });
  });
}
