import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { RunError } from "../../errors.ts";
import { availableMemory } from "../../run/available_memory.ts";
import type { Roster } from "./roster.ts";
import type { NatsOptions } from "../transport/nats_options.ts";
import { within } from "../waiting.ts";
import { startOwnServer } from "../server/own_server.ts";
import type { ServeOptions } from "../node/types.ts";

/** A server on loopback and nodes on this machine, for one run. */
export interface PrivateCluster {
  nats: NatsOptions;
  /** Tells the run of each process that ends. */
  reportTo(roster: Roster): void;
  stop(): Promise<void>;
}

export interface PrivateOptions {
  nodes: number;
  /** Of each node; by default they share the cores. */
  threads?: number;
  group?: string;
  /** The run's stores, which are all that the nodes may touch. */
  roots: string[];
}

/** The line that a local node reads from its standard input, where no other user can see it. */
export type LocalOrders = Omit<ServeOptions, "signal" | "log" | "idleWork">;

interface LocalNode {
  name: string;
  /** How it ended. */
  ended: Promise<string>;
  kill(): void;
}

const KILL_MILLISECONDS = 10_000;
const ENTRY = fileURLToPath(new URL("../../../node-runner/local_node.ts", import.meta.url));
const CONFIG = fileURLToPath(new URL("../../../deno.json", import.meta.url));

export async function startPrivateCluster(options: PrivateOptions): Promise<PrivateCluster> {
  // Loopback is open to every user of the machine.
  const token = `t${crypto.randomUUID()}`;
  const server = await startOwnServer({ token });
  const nats = { url: server.url, token, ignoreEnvironment: true };
  const count = options.nodes;
  const shared = {
    nats,
    threads: options.threads ?? Math.max(1, Math.floor(navigator.hardwareConcurrency / count)),
    memory: availableMemory() / count,
    roots: options.roots,
    group: options.group,
  };
  const nodes = Array.from({ length: count }, (_, index) => {
    const name = `local-${index + 1}`;
    return startNode(name, { ...shared, name });
  });
  return {
    nats,
    reportTo(roster): void {
      void server.ended.then(() => {
        roster.fail(new RunError("the private nats-server has ended; go on with --resume"));
      });
      for (const { name, ended } of nodes) {
        void ended.then((how) => {
          // Nobody else will come to take the place of one that never started.
          if (roster.record.generation === 0) roster.fail(new RunError(`node ${name} ${how}`));
          else roster.noteExit(name, how);
        });
      }
    },
    async stop(): Promise<void> {
      for (const node of nodes) node.kill();
      // A process that waits on a hung mount may outlast even SIGKILL.
      const gone = within(KILL_MILLISECONDS, Promise.all(nodes.map(({ ended }) => ended)));
      await Promise.all([gone, server[Symbol.asyncDispose]()]);
    },
  };
}

function startNode(name: string, orders: LocalOrders): LocalNode {
  const config = existsSync(CONFIG) ? ["--config", CONFIG] : [];
  // Its own process group leaves Ctrl-C to the run process, which stops the nodes in order.
  const child = spawn(Deno.execPath(), ["run", "-A", "--quiet", ...config, ENTRY], {
    stdio: ["pipe", "ignore", "pipe"],
    detached: true,
  });
  let complaint = "";
  child.stderr.on("data", (text) => complaint = `${complaint}${text}`.slice(0, 400));
  const ended = new Promise<string>((resolve) => {
    child.once("error", (error) => resolve(`could not start: ${error.message}`));
    child.once("close", (code, signal) => {
      const cause = complaint.trim() && `: ${complaint.trim().split("\n")[0]}`;
      resolve(`has ended with ${signal ?? `status ${code}`}${cause}`);
    });
  });
  // A node that is gone before it reads is reported through `ended`.
  child.stdin.on("error", () => {});
  child.stdin.write(`${JSON.stringify(orders)}\n`);
  return { name, ended, kill: () => void child.kill("SIGKILL") };
}
