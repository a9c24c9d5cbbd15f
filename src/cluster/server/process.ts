import { type ChildProcess, spawn } from "node:child_process";
import { RunError } from "../../errors.ts";
import { findServerProgram, missingServer } from "./program.ts";

/** A nats-server that this process started. It does not outlive this process. */
export interface ServerProcess {
  url: string;
  port: number;
  /** Where other servers reach it, if it is part of a mesh. */
  routePort?: number;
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
  /** Whether the folder is to go too if this process dies. */
  isFolderTemporary?: boolean;
  /** The address to listen on; loopback by default. */
  host?: string;
  /** A free one by default. */
  port?: number;
  /** The text of its configuration file, which keeps secrets off the command line. */
  settings?: string;
  /** Whether the settings give it a port for routes, which is then waited for too. */
  isInMesh?: boolean;
  arguments?: string[];
}

const IS_WINDOWS = Deno.build.os === "windows";

/** Starts a server and waits until it is ready. */
export async function startServerProcess(options: ServerOptions): Promise<ServerProcess> {
  const { program = findServerProgram(), folder, host = "127.0.0.1", settings } = options;
  if (program === undefined) throw missingServer("there is none on PATH");
  const flags = ["-a", host, "-p", `${options.port ?? -1}`, "--pid", `${folder}/server.pid`];
  if (settings !== undefined) {
    await Deno.writeTextFile(`${folder}/server.conf`, settings, { mode: 0o600 });
    flags.push("-c", `${folder}/server.conf`);
  }
  const child = spawn(program, [...flags, ...options.arguments ?? []], {
    stdio: ["ignore", "ignore", "pipe"],
    // Its own process group keeps Ctrl-C from ending it while nodes still save a checkpoint.
    detached: !IS_WINDOWS,
    // Its heap is small and turns over with every halo. Rarer collections halve its CPU time, and
    // keeping the freed pages saves a sixth of the rest.
    env: { GOGC: "800", GODEBUG: "madvdontneed=0", ...Deno.env.toObject() },
  });
  const release = tieToThisProcess(child, options.isFolderTemporary ? folder : "");
  const ended = new Promise((resolve) => child.once("close", resolve)).then(release);
  const { port, routePort } = await readPorts(child, program, options.isInMesh);
  const kill = (): Promise<void> => {
    child.kill("SIGKILL");
    return ended;
  };
  const url = `nats://${host === "0.0.0.0" ? "127.0.0.1" : host}:${port}`;
  return { url, port, routePort, pid: child.pid, ended, kill };
}

/**
 * A shell waits on a pipe that closes however this process ends, even by SIGKILL, and then kills
 * the server. The result calls it off. Windows itself ends a child that is not detached.
 */
function tieToThisProcess({ pid }: ChildProcess, folder: string): () => Promise<void> {
  if (pid === undefined || IS_WINDOWS) return () => Promise.resolve();
  const script =
    'trap "" HUP INT TERM; read -r _ && exit; kill -9 "$1"; [ -z "$2" ] || rm -rf -- "$2"';
  const shell = spawn("/bin/sh", ["-c", script, "larmor-server-guard", `${pid}`, folder], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  const gone = new Promise<void>((resolve) => {
    shell.once("close", () => resolve()).once("error", () => resolve());
  });
  shell.stdin.on("error", () => {});
  return () => {
    shell.stdin.end("\n");
    return gone;
  };
}

function readPorts(
  child: ChildProcess,
  program: string,
  isInMesh = false,
): Promise<Pick<ServerProcess, "port" | "routePort">> {
  return new Promise((resolve, reject) => {
    let log: string | undefined = "";
    child.stderr?.on("data", (text) => {
      if (log === undefined) return;
      log += text;
      const [port, routePort] = ["client", "route"].map((kind) =>
        Number(new RegExp(`${kind} connections on \\S+:(\\d+)\\s`).exec(log!)?.[1]) || undefined
      );
      // A server calls itself ready before it listens for routes.
      if (!port || (isInMesh && !routePort) || !log.includes("Server is ready")) return;
      log = undefined;
      resolve({ port, routePort });
    });
    child.once("error", () => reject(missingServer(`${program} cannot be run`)));
    child.once("close", () => {
      reject(new RunError(`${program} did not start: ${log?.trim().split("\n").at(-1)}`));
    });
  });
}
