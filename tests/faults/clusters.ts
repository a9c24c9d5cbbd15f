// The two kinds of cluster that faults strike, on hosts in network namespaces.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { LARMOR, ROOT } from "../cli/larmor.ts";
import type { follow } from "../cluster/harness.ts";
import { makeHosts, rankVariables } from "../interop/network.ts";
import { type Fault, HOSTS } from "./schedule.ts";

type Host = ReturnType<typeof makeHosts>[number];
type Process = ReturnType<typeof follow>;

/** What a fault can strike. */
export interface Victim {
  host: Host;
  signal(name: Deno.Signal): unknown;
  /** While this file exists, the store hangs for the process. */
  hangFile?: string;
  /** Starts it again if it has ended, as an operator would. */
  revive?(): Promise<void>;
}

export interface Cluster {
  /** Starts `larmor run` with these arguments, and gives its steering process. */
  start(args: string[]): Process;
  /** Nothing if there is no such process at the moment. */
  victim(fault: Fault): Victim | undefined;
  /** Resolves when all else that the command started has ended by itself. */
  ended(): Promise<void>;
  logs(): string;
}

function startLarmor(host: Host, folder: string, args: string[], env = {}) {
  const hangFile = `${folder}/hang-${host.name}`;
  const preload = ["--preload", `${ROOT}tests/faults/hung_mount.ts`];
  const command = [Deno.execPath(), "run", ...preload, ...LARMOR.slice(1), ...args, "--threads=1"];
  const hang = { HANG_ROOT: `${folder}/run.zarr`, HANG_FILE: hangFile };
  return { ...host.spawn(command, { cwd: folder, env: { ...hang, ...env } }), host, hangFile };
}

/** A process that its operator starts again. */
function service(start: () => Process & Pick<Victim, "host" | "hangFile">) {
  let current = start();
  let isDoomed = false;
  return {
    ...current,
    isAlive: () => !isDoomed,
    text: () => current.log.text,
    ready: () => current.log.until(/is ready/),
    signal(name: Deno.Signal) {
      isDoomed ||= name === "SIGKILL" || name === "SIGTERM";
      current.signal(name);
    },
    async revive() {
      if (!isDoomed) return;
      isDoomed = false;
      await current.status;
      current = start();
    },
  };
}

/** Three servers with JetStream, and three nodes, each on a host of its own. */
export async function standingCluster(folder: string, wanted: number): Promise<Cluster> {
  const [steeringHost, ...hosts] = makeHosts(1 + 2 * HOSTS);
  const urls = (port) => hosts.slice(0, HOSTS).map(({ address }) => `nats://${address}:${port}`);
  const servers = hosts.slice(0, HOSTS).map((host, index) =>
    service(() => ({
      host,
      ...host.spawn([
        Deno.env.get("LARMOR_NATS_SERVER")!,
        ...["--jetstream", "--store_dir", `${folder}/${host.name}`, "--addr", host.address],
        ...["--name", host.name, "--cluster_name", "faults", "--cluster", urls(6222)[index]],
        ...["--routes", urls(6222).toSpliced(index, 1).join()],
      ]),
    }))
  );
  await Promise.all(servers.map(({ ready }) => ready()));
  const nats = `--nats=${urls(4222)}`;
  const nodes = hosts.slice(HOSTS).map((host) =>
    service(() => startLarmor(host, folder, ["node", nats, `--name=${host.name}`, "--wait=1h"]))
  );
  await Promise.all(nodes.map(({ ready }) => ready()));
  let steering;
  return {
    start: (args) =>
      steering = startLarmor(steeringHost, folder, [...args, nats, `--nodes=${wanted}`]),
    victim: ({ target, index }) => {
      if (target === "steering") return steering;
      const alive = (target === "node" ? nodes : servers).filter(({ isAlive }) => isAlive());
      return alive[index % alive.length];
    },
    ended: () => Promise.resolve(),
    logs: () => nodes.map(({ host, text }) => `-- ${host.name}\n${text()}`).join(""),
  };
}

/** A job of three ranks, each with its server. Rank 0 steers. */
export function batchCluster(folder: string): Cluster {
  const hosts = makeHosts(HOSTS);
  const temporary = hosts.map(({ name }) => `${folder}/${name}`);
  for (const path of temporary) Deno.mkdirSync(path);
  const serverFolders = (rank) =>
    [...Deno.readDirSync(temporary[rank])].filter(({ name }) => name.startsWith("larmor-nats-"));
  let [job, ranks] = [0, [] as ReturnType<typeof startLarmor>[]];
  return {
    start(args) {
      job++;
      ranks = hosts.map((host, rank) => {
        const env = { ...rankVariables(job, rank, HOSTS), TMPDIR: temporary[rank] };
        return startLarmor(host, folder, [...args, "--batch"], env);
      });
      return ranks[0];
    },
    victim({ target, index }) {
      if (target === "steering") return ranks[0];
      const alive = ranks.slice(1).filter(({ pid }) => existsSync(`/proc/${pid}`));
      if (target === "node") return alive[index % alive.length];
      try {
        const pidFile = `${temporary[index]}/${serverFolders(index)[0].name}/server.pid`;
        const pid = Number(Deno.readTextFileSync(pidFile));
        assert.ok(pid > 1 && isServer(pid));
        return { host: hosts[index], signal: (name) => isServer(pid) && Deno.kill(pid, name) };
      } catch {
        return undefined;
      }
    },
    async ended() {
      await Promise.all(ranks.map(({ status }) => status));
      const pids = () => [...Deno.readDirSync("/proc")].map(({ name }) => Number(name));
      while (pids().some(isServer)) await sleep(100);
    },
    logs: () => ranks.slice(1).map(({ host, log }) => `-- ${host.name}\n${log.text}`).join(""),
  };
}

/** One that has ended but was not yet reaped has no command line. */
function isServer(pid: number): boolean {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/cmdline`).includes("server.conf");
  } catch {
    return false;
  }
}
