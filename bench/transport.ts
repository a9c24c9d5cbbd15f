// What it costs to send through a NATS server on this machine, measured on two real links.

import process from "node:process";
import { connectNats } from "../src/cluster/transport/connect.ts";
import { NatsLink } from "../src/cluster/transport/link.ts";
import { chooseWire } from "../src/cluster/transport/open_wire.ts";
import { startServerProcess } from "../src/cluster/server/process.ts";
import { randomId } from "../src/cluster/protocol.ts";

export interface TransportCosts {
  serverVersion: string;
  /** Of one round of small messages, from node to server to node. */
  roundSeconds: number;
  /** Halo bytes a second, with both ends and the server on this machine. */
  throughput: number;
  /** CPU seconds for each byte: of its sender and receiver together, and of the server. */
  nodeSecondsPerByte: number;
  serverSecondsPerByte: number;
}

const FACE_BYTES = 2 * 2 ** 20;

export async function measureTransport(): Promise<TransportCosts> {
  await using stack = new AsyncDisposableStack();
  const folder = await Deno.makeTempDir({ prefix: "larmor-bench-" });
  stack.defer(() => Deno.remove(folder, { recursive: true }));
  const server = await startServerProcess({ folder });
  stack.defer(server.kill);
  const nats = { url: server.url, ignoreEnvironment: true };
  const connection = await connectNats(nats);
  stack.defer(() => connection.close());
  const openWire = await chooseWire(connection, nats);
  const shared = { run: randomId(), generation: 1, names: ["a", "b"], patienceSeconds: 60 };
  const links = [0, 1].map((rank) => new NatsLink(openWire, { ...shared, rank }));
  stack.defer(() => links.forEach((link) => link.close()));

  /** Seconds of one exchange: on the wall, in this process and in the server. */
  const time = async (bytes: number, repeats: number): Promise<number[]> => {
    const face = (rank: number): Map<number, Uint8Array> =>
      new Map([[1 - rank, new Uint8Array(new SharedArrayBuffer(bytes)).fill(1)]]);
    const faces = links.map(({ rank }) => [face(rank), face(rank)] as const);
    const clocksAfter = async (count: number): Promise<number[]> => {
      for (let done = 0; done < count; done++) {
        await Promise.all(links.map((link) => link.exchange(...faces[link.rank])));
      }
      const { user, system } = process.cpuUsage();
      return [performance.now() / 1e3, (user + system) / 1e6, cpuSecondsOf(server.pid)];
    };
    const before = await clocksAfter(repeats / 4);
    return (await clocksAfter(repeats)).map((clock, index) => (clock - before[index]) / repeats);
  };
  const [roundSeconds] = await time(512, 2000);
  const [wall, nodes, serving] = (await time(FACE_BYTES, 200)).map((all) => all / FACE_BYTES / 2);
  return {
    serverVersion: connection.info?.version ?? "",
    roundSeconds,
    throughput: 1 / wall,
    nodeSecondsPerByte: nodes,
    // Where the server's CPU time cannot be read, the wall time stands in for it.
    serverSecondsPerByte: serving || wall,
  };
}

function cpuSecondsOf(pid: number | undefined): number {
  if (Deno.build.os !== "linux") return 0;
  const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).split(") ")[1].split(" ");
  // User and system time, in hundredths of a second.
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
