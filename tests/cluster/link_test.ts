import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { NatsLink } from "../../src/cluster/transport/link.ts";
import { chooseWire } from "../../src/cluster/transport/open_wire.ts";
import { randomId } from "../../src/cluster/protocol.ts";
import { openClientWire } from "../../src/cluster/transport/wire.ts";
import { scratch } from "./harness.ts";
import { startNatsServer } from "./nats_server.ts";
import { seededRandom, startProxy } from "./proxy.ts";

async function openLinks(url: string, size: number, { library = false, patience = 120 } = {}) {
  const connection = await connectNats({ url });
  const openWire = library
    ? (listener) => openClientWire(connection, listener)
    : await chooseWire(connection, { url });
  const names = Array.from({ length: size }, (_, rank) => `n${rank}`);
  const shared = { run: randomId(), generation: 1, names, patienceSeconds: patience };
  const peers = names.map(() => new Set());
  const links = names.map((_, rank) =>
    new NatsLink((listener) => {
      const wire = openWire(listener);
      const publish = wire.publish.bind(wire);
      wire.publish = (subject, ...parts) => (peers[rank].add(subject), publish(subject, ...parts));
      return wire;
    }, { ...shared, rank })
  );
  const close = () => (links.forEach((link) => link.close()), connection.close());
  return { links, peers, [Symbol.asyncDispose]: close };
}

/** Each rank sends to both of its neighbours, from and into shared memory at odd offsets. */
async function exchangeAround(links: NatsLink[], lengths: number[]) {
  const random = seededRandom(5);
  const noise = Uint8Array.from({ length: Math.max(...lengths) + 99 }, () => 256 * random());
  const message = (from, to, length) => noise.subarray(7 * from + to).subarray(0, length);
  const shared = (length, offset) => new Uint8Array(new SharedArrayBuffer(length + offset), offset);
  await Promise.all(links.map(async (link) => {
    const neighbours = [1, link.size - 1].map((step) => (link.rank + step) % link.size);
    for (const length of lengths) {
      const send = new Map(neighbours.map((rank) => [rank, shared(length, rank)]));
      const receive = new Map(neighbours.map((rank) => [rank, shared(length, 3 * rank)]));
      for (const [rank, bytes] of send) bytes.set(message(link.rank, rank, length));
      await link.exchange(send, receive);
      for (const bytes of send.values()) bytes.fill(0);
      for (const [rank, bytes] of receive) {
        assert.equal(Buffer.compare(bytes.slice(), message(rank, link.rank, length)), 0);
      }
      await link.exchange(new Map(), new Map());
    }
  }));
}

for (const library of [false, true]) {
  const wire = library ? "the client library" : "its own socket";
  Deno.test(`a link on ${wire} carries any length, through cut connections too`, async () => {
    await using server = await startNatsServer();
    await using direct = await openLinks(server.url, 3, { library });
    await exchangeAround(direct.links, [0, 1, 8, 4097, 2 ** 18, 5 * 2 ** 20 + 3, 13]);

    await using proxy = await startProxy(server.port, { seed: 2, least: 5e6, most: 8e6 });
    await using cut = await openLinks(proxy.url, 2, { library });
    await exchangeAround(cut.links, [5, ...Array(12).fill(600_001), 5]);
    assert.ok(proxy.cuts >= 2);
  });
}

Deno.test("chunks keep under a server's lower payload limit", async () => {
  const settings = await Deno.makeTempFile({ suffix: ".conf" });
  await Deno.writeTextFile(settings, "max_payload: 5000\n");
  await using server = await startNatsServer(["-c", settings]);
  await Deno.remove(settings);
  await using group = await openLinks(server.url, 2);
  await exchangeAround(group.links, [100_000]);
});

Deno.test("a reduction gives all the same bits, and each node few partners", async () => {
  await using server = await startNatsServer();
  await Promise.all([1, 2, 3, 5, 8, 13, 32].map(async (size) => {
    await using group = await openLinks(server.url, size);
    const join = (a, b) => Float64Array.of(...a, ...b);
    const results = await Promise.all(
      group.links.map((link) => link.reduce(new Float64Array(link.rank).fill(link.rank), join)),
    );
    const expected = group.links.flatMap(({ rank }) => Array(rank).fill(rank));
    assert.deepEqual([...results[0].toSorted()], expected);
    for (const result of results) assert.deepEqual(result, results[0]);
    for (const peers of group.peers) assert.ok(peers.size <= Math.ceil(Math.log2(size)));
  }));
});

Deno.test("a link fails, and names the peer, rather than wait for ever", async () => {
  await using server = await startNatsServer();
  await using group = await openLinks(server.url, 2, { patience: 0.3 });
  const [first, second] = group.links;
  const waiting = second.reduce(Float64Array.of(1), (a) => a);
  second.close(new Error("failed elsewhere"));
  await assert.rejects(waiting, /failed elsewhere/);
  await assert.rejects(second.exchange(new Map(), new Map()), /failed elsewhere/);
  await assert.rejects(first.reduce(Float64Array.of(1), (a) => a), /no halo has reached node n1/);
});

Deno.test("a link reports the errors with which a server turns its socket down", async () => {
  await using folder = await scratch();
  const failsWith = async (settings, error) => {
    const file = await Deno.makeTempFile({ dir: folder.path });
    await Deno.writeTextFile(file, settings);
    await using server = await startNatsServer(["-c", file]);
    await using group = await openLinks(server.url, 2);
    await assert.rejects(exchangeAround(group.links, [8]), error);
  };
  const denied = (right) =>
    `no_auth_user: a, authorization { users: [{ user: a, password: b, permissions: { ${right}: { deny: "larmor.>" } } }] }`;
  await Promise.all([
    failsWith("max_connections: 1", /refuses halos: .*maximum connections.* two connections/i),
    failsWith(denied("publish"), /refuses halos: .*Permissions Violation for Publish/),
    failsWith(denied("subscribe"), /refuses halos: .*Permissions Violation for Subscription/),
  ]);
});
