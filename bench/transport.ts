// What it costs to send through NATS servers on this machine, measured on two real links.
// `deno run -A bench/transport.ts` compares the halo socket with the client library.

import process from "node:process";
import { randomId } from "../src/cluster/protocol.ts";
import { startServerProcess } from "../src/cluster/server/process.ts";
import { connectNats } from "../src/cluster/transport/connect.ts";
import { NatsLink } from "../src/cluster/transport/link.ts";
import { chooseWire } from "../src/cluster/transport/open_wire.ts";
import { openClientWire, type OpenWire } from "../src/cluster/transport/wire.ts";
import { median } from "./measuring.ts";

export interface TransportCosts {
  serverVersion: string;
  /** Of one round of small messages, from node to server to node. */
  roundSeconds: number;
  /** Halo bytes a second, with both ends and the server on this machine. */
  throughput: number;
  /** CPU seconds for each byte: of its sender and receiver together, and of the server. */
  nodeSecondsPerByte: number;
  serverSecondsPerByte: number;
  /** The same as `nodeSecondsPerByte` on the client library, which TLS needs. */
  librarySecondsPerByte: number;
}

/** Seconds of one exchange: on the wall, and of CPU in this process and in the server. */
interface Times {
  wall: number;
  nodes: number;
  server: number;
}

const FACE_BYTES = 2 * 2 ** 20;
const PAIRS = 5;

export async function measureTransport(): Promise<TransportCosts> {
  await using stack = new AsyncDisposableStack();
  const folder = await Deno.makeTempDir({ prefix: "larmor-bench-" });
  stack.defer(() => Deno.remove(folder, { recursive: true }));
  const server = await startServerProcess({ folder });
  stack.defer(server.kill);
  const nats = { url: server.url, ignoreEnvironment: true };
  const connection = await connectNats(nats);
  stack.defer(() => connection.close());
  const socket = await chooseWire(connection, nats);
  const library: OpenWire = (listener) => openClientWire(connection, listener);

  const round = await timeExchanges(socket, server.pid, 512, 2000);
  const [own, theirs]: Times[][] = [[], []];
  for (let pair = 0; pair < PAIRS; pair++) {
    own.push(await timeExchanges(socket, server.pid, FACE_BYTES, 60));
    theirs.push(await timeExchanges(library, server.pid, FACE_BYTES, 60));
  }
  const perByte = (runs: Times[], key: keyof Times): number =>
    median(runs.map((times) => times[key])) / (2 * FACE_BYTES);
  return {
    serverVersion: connection.info?.version ?? "",
    roundSeconds: round.wall,
    throughput: 1 / perByte(own, "wall"),
    nodeSecondsPerByte: perByte(own, "nodes"),
    // Where the server's CPU time cannot be read, the wall time stands in for it.
    serverSecondsPerByte: perByte(own, "server") || perByte(own, "wall"),
    librarySecondsPerByte: perByte(theirs, "nodes"),
  };
}

async function timeExchanges(
  openWire: OpenWire,
  serverPid: number | undefined,
  bytes: number,
  repeats: number,
): Promise<Times> {
  const shared = { run: randomId(), generation: 1, names: ["a", "b"], patienceSeconds: 60 };
  const links = [0, 1].map((rank) => new NatsLink(openWire, { ...shared, rank }));
  const face = (rank: number): Map<number, Uint8Array> =>
    new Map([[1 - rank, new Uint8Array(new SharedArrayBuffer(bytes)).fill(1)]]);
  const faces = links.map(({ rank }) => [face(rank), face(rank)] as const);
  const clocksAfter = async (count: number): Promise<number[]> => {
    for (let done = 0; done < count; done++) {
      await Promise.all(links.map((link) => link.exchange(...faces[link.rank])));
    }
    const { user, system } = process.cpuUsage();
    return [performance.now() / 1e3, (user + system) / 1e6, cpuSecondsOf(serverPid)];
  };
  try {
    const before = await clocksAfter(repeats / 4);
    const [wall, nodes, server] = (await clocksAfter(repeats))
      .map((clock, index) => (clock - before[index]) / repeats);
    return { wall, nodes, server };
  } finally {
    for (const link of links) link.close();
  }
}

function cpuSecondsOf(pid: number | undefined): number {
  if (Deno.build.os !== "linux") return 0;
  const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ");
  // User and system time, in hundredths of a second.
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

if (import.meta.main) {
  const costs = await measureTransport();
  const ratio = costs.nodeSecondsPerByte / costs.librarySecondsPerByte;
  console.log(costs, `\nThe halo socket takes ${ratio.toFixed(2)} of the library's CPU time.`);
}
