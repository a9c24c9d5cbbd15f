import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Channel, WINDOW_BYTES } from "../../src/cluster/transport/channel.ts";
import { ChunkPool } from "../../src/cluster/transport/chunk_pool.ts";
import {
  CHUNK_BYTES,
  HEADER_BYTES,
  readHeader,
  writeHeader,
} from "../../src/cluster/transport/packet.ts";
import { seededRandom } from "./proxy.ts";

/** Two channels, joined by a queue that keeps order and drops what `lose` picks. */
function pair(chunkBytes: number, lose = () => false) {
  const queue = [];
  const sent = { chunks: 0, bytes: 0 };
  const ends = [0, 1].map((from) =>
    new Channel({
      peer: `node ${1 - from}`,
      chunkBytes,
      pool: new ChunkPool(),
      publish(header, body) {
        if (header.kind === "chunk") sent.chunks++;
        sent.bytes += body.length;
        if (!lose()) queue.push([1 - from, { ...header, from }, body.slice()]);
      },
    })
  );
  const turn = () => {
    for (let packet; (packet = queue.shift());) ends[packet[0]].onPacket(packet[1], packet[2]);
    for (const end of ends) end.tick();
  };
  return { ends, sent, turn };
}

Deno.test("messages arrive whole and in order, whichever packets are lost", async () => {
  const messages = fc.array(fc.tuple(fc.nat(1), fc.uint8Array({ maxLength: 300, size: "max" })));
  await fc.assert(
    fc.property(messages, fc.nat(), fc.nat(50), (messages, seed, percent) => {
      const random = seededRandom(seed);
      const { ends, turn } = pair(16, () => 100 * random() < percent);
      messages.forEach(([from, bytes], call) => {
        let [sent, got] = [false, undefined];
        ends[from].send(call, bytes, () => sent = true);
        if (random() < 0.5) turn();
        ends[1 - from].receive(call, (total) => new Uint8Array(total), (buffer) => got = buffer);
        for (let turns = 0; turns < 1e5 && !(sent && got); turns++) turn();
        assert.deepEqual(got, bytes);
      });
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("a slow peer is sent one window, and nothing twice", () => {
  const { ends, sent, turn } = pair(CHUNK_BYTES);
  const message = new Uint8Array(3 * WINDOW_BYTES).fill(7);
  ends[0].send(1, message, () => {});
  for (let turns = 0; turns < 100; turns++) turn();
  assert.equal(sent.bytes, WINDOW_BYTES);

  const buffer = new Uint8Array(message.length);
  ends[1].receive(1, () => buffer, () => {});
  turn();
  assert.equal(sent.bytes, message.length);
  assert.ok(buffer.every((byte) => byte === 7));
});

Deno.test("a message of the wrong size or call is refused, and nothing is written", () => {
  for (
    const [call, length, complaint] of [[1, 9, /9 bytes where 8/], [2, 8, /message 2 where 1/]]
  ) {
    const { ends, turn } = pair(16);
    const buffer = new Uint8Array(8);
    ends[1].receive(1, () => buffer, () => assert.fail("it was accepted"));
    ends[0].send(call, new Uint8Array(length).fill(1), () => {});
    assert.throws(turn, complaint);
    assert.deepEqual(buffer, new Uint8Array(8));
  }
});

Deno.test("only a packet of this protocol's shape and size has a header", () => {
  const header = { kind: "chunk", from: 3, sequence: 2 ** 40, acknowledged: 5, pass: 1, call: 9 };
  const packet = (change, size) => {
    const bytes = new Uint8Array(HEADER_BYTES + size);
    writeHeader({ ...header, total: 100, ...change }, new DataView(bytes.buffer));
    return bytes;
  };
  assert.deepEqual(readHeader(packet({}, 40)), { ...header, total: 100 });
  for (
    const bad of [
      packet({}, 40).subarray(0, HEADER_BYTES - 1),
      packet({}, 40).with(0, 0),
      packet({}, 40).with(5, 99),
      packet({}, 101),
      packet({}, 0),
      packet({ total: 1e9 }, CHUNK_BYTES + 1),
      packet({ kind: "probe" }, 1),
      packet({ kind: "other" }, 1),
      ...[-1, 0.5, NaN, 1e300].map((sequence) => packet({ sequence }, 40)),
    ]
  ) assert.equal(readHeader(bad), undefined);
});
