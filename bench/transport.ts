// What it costs to send through NATS servers on this machine, measured on two real links. All
// costs are CPU times. `deno run -A bench/transport.ts` prints them alone.

import process from "node:process";
import { randomId } from "../src/cluster/protocol.ts";
import { type ServerProcess, startServerProcess } from "../src/cluster/server/process.ts";
import { connectNats } from "../src/cluster/transport/connect.ts";
import { NatsLink } from "../src/cluster/transport/link.ts";
import { chooseWire } from "../src/cluster/transport/open_wire.ts";
import { openClientWire, type OpenWire } from "../src/cluster/transport/wire.ts";
import { natsServerProgram } from "../tests/cluster/nats_server.ts";
import { median } from "./measuring.ts";

/** Of the servers between two nodes. */
export interface PathCosts {
  /** For one small message: the sender's, the servers' and the receiver's work, in a row. */
  roundSeconds: number;
  /** For each byte, of the servers together. */
  secondsPerByte: number;
}

export interface TransportCosts {
  serverVersion: string;
  /** For each byte, of its sender and receiver together. */
  nodeSecondsPerByte: number;
  /** The same on the client library in place of the halo socket. */
  librarySecondsPerByte: number;
  oneServer: PathCosts;
  /** Each of the two nodes has a server of its own. */
  mesh: PathCosts;
}

/** Seconds for each message. */
interface CpuTimes {
  nodes: number;
  servers: number;
}

const FACE_BYTES = 2 * 2 ** 20;
const ROUNDS = 5;

export async function measureTransport(): Promise<TransportCosts> {
  await using stack = new AsyncDisposableStack();
  const folder = await Deno.makeTempDir({ prefix: "larmor-bench-" });
  stack.defer(() => Deno.remove(folder, { recursive: true }));
  const start = async (...flags: string[]) => {
    const server = await startServerProcess({
      ...{ program: natsServerProgram(), folder, isInMesh: true },
      arguments: ["--cluster_name", "bench", "--cluster", "nats://127.0.0.1:-1", ...flags],
    });
    stack.defer(server.kill);
    const nats = { url: server.url, ignoreEnvironment: true };
    const connection = await connectNats(nats);
    stack.defer(() => connection.close());
    return { server, connection, socket: await chooseWire(connection, nats) };
  };
  const a = await start();
  const b = await start("--routes", `nats://127.0.0.1:${a.server.routePort}`);
  const library: OpenWire = (listener) => openClientWire(a.connection, listener);
  const paths = [[a.socket, a.socket], [a.socket, b.socket], [library, library]];

  const measure = async (bytes: number, repeats: number): Promise<CpuTimes[]> => {
    const trials = paths.map((): CpuTimes[] => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [i, wires] of paths.entries()) {
        trials[i].push(await timeExchanges(wires, [a.server, b.server], bytes, repeats));
      }
    }
    return trials.map((all) => ({
      nodes: median(all.map(({ nodes }) => nodes)),
      servers: median(all.map(({ servers }) => servers)),
    }));
  };
  const [small, large] = [await measure(512, 1600), await measure(FACE_BYTES, 48)];
  const [oneServer, mesh] = [0, 1].map((i) => ({
    roundSeconds: small[i].nodes + small[i].servers,
    secondsPerByte: large[i].servers / FACE_BYTES,
  }));
  return {
    serverVersion: a.connection.info?.version ?? "",
    nodeSecondsPerByte: large[0].nodes / FACE_BYTES,
    librarySecondsPerByte: large[2].nodes / FACE_BYTES,
    oneServer,
    mesh,
  };
}

async function timeExchanges(
  wires: OpenWire[],
  servers: ServerProcess[],
  bytes: number,
  repeats: number,
): Promise<CpuTimes> {
  const shared = { run: randomId(), generation: 1, names: ["a", "b"], patienceSeconds: 60 };
  const links = wires.map((openWire, rank) => new NatsLink(openWire, { ...shared, rank }));
  const face = (rank: number): Map<number, Uint8Array> =>
    new Map([[1 - rank, new Uint8Array(new SharedArrayBuffer(bytes)).fill(1)]]);
  const faces = links.map(({ rank }) => [face(rank), face(rank)] as const);
  const clocksAfter = async (count: number): Promise<number[]> => {
    for (let done = 0; done < count; done++) {
      await Promise.all(links.map((link) => link.exchange(...faces[link.rank])));
    }
    const { user, system } = process.cpuUsage();
    return [(user + system) / 1e6, servers.reduce((sum, { pid }) => sum + cpuSecondsOf(pid), 0)];
  };
  try {
    const before = await clocksAfter(repeats / 4);
    const [nodes, servers] = (await clocksAfter(repeats))
      .map((clock, index) => (clock - before[index]) / (2 * repeats));
    return { nodes, servers };
  } finally {
    for (const link of links) link.close();
  }
}

function cpuSecondsOf(pid: number | undefined): number {
  if (Deno.build.os !== "linux") throw new Error("a server's CPU time is read from Linux's /proc");
  const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ");
  // User and system time, in hundredths of a second.
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

if (import.meta.main) console.log(await measureTransport());
