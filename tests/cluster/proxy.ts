import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** Numbers in [0, 1) from a linear congruential generator. */
export function seededRandom(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/**
 * A TCP proxy in front of a server on loopback. With `cut`, it ends each connection, in the middle
 * of whatever is passing, after a seeded random number of bytes between `least` and `most`.
 */
export async function startProxy(
  port: number,
  cut?: { seed: number; least: number; most: number },
) {
  const random = seededRandom(cut?.seed ?? 0);
  const sockets = new Set<Socket>();
  let gate: { packets: number; reached(): void } | undefined;
  let held: (() => void)[] | undefined;

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: "127.0.0.1", port, noDelay: true });
    let budget = cut ? Math.ceil(cut.least + random() * (cut.most - cut.least)) : Infinity;
    for (const [from, to] of [[client, upstream], [upstream, client]]) {
      sockets.add(from);
      from.on("error", () => {});
      from.on("close", () => (sockets.delete(from), to.destroy()));
      from.on("data", (bytes) => {
        if (gate && from === client && bytes.includes("PUB larmor.link.") && !gate.packets--) {
          held = [];
          gate.reached();
          gate = undefined;
        }
        if (held) return held.push(() => to.write(bytes));
        if (bytes.length < budget) to.write(bytes);
        else if (budget > 0) {
          proxy.cuts++;
          to.write(bytes.subarray(0, budget), () => from.destroy());
        }
        budget -= bytes.length;
      });
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));

  const proxy = {
    url: `nats://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cuts: 0,
    /**
     * Holds all traffic after that many packets of the link, until `fault` has been done. So the
     * fault strikes in the middle of a run on a machine of any speed.
     */
    async interrupt(packets: number, fault: () => unknown) {
      await new Promise<void>((reached) => gate = { packets, reached });
      await fault();
      for (const pass of held!) pass();
      held = undefined;
    },
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return proxy;
}
