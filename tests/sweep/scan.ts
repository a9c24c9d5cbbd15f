import { connectNats } from "../../src/cluster/transport/connect.ts";
import { openQueue, STREAM, workSubject } from "../../src/sweep/queue.ts";
import { runSweep } from "../../src/sweep/sweep.ts";
import { drawMembers } from "../../src/sweep/worker.ts";
import { rippleFolder } from "../batch/ripple.ts";
import { nodeHere } from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";

/** A server with an empty queue, and the means to start nodes and a sweep of two members on it. */
export async function openScan() {
  const [folder, nats] = await Promise.all([rippleFolder(), startNatsServer()]);
  const connection = await connectNats({ url: nats.url });
  const manager = await openQueue(connection);
  const out = `${folder.path}/scan`;
  return {
    out,
    connection,
    manager,
    nats,
    folder: folder.path,
    node: (name: string, options = {}) =>
      nodeHere(nats.url, folder.path, name, { idleWork: drawMembers, ...options }),
    queued: async () => (await manager.streams.info(STREAM)).state.messages,
    sweep: (options = {}) =>
      runSweep(folder.file, {
        out,
        vary: ["constants.k=0.4,0.5"],
        set: [],
        nats: { url: nats.url },
        signal: new AbortController().signal,
        onEvent() {},
        onNotice() {},
        ...options,
      }),
    enqueue: (text: string) => manager.jetstream().publish(workSubject("other", text), text),
    async [Symbol.asyncDispose]() {
      await connection.close();
      await Promise.all([nats.stop(), folder[Symbol.asyncDispose]()]);
    },
  };
}
