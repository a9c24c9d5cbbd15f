import assert from "node:assert/strict";
import { product, ravel, tileCounts, unravel } from "../../src/domain/tiles.ts";
import { chunksOfNode } from "../../src/run/frame_chunks.ts";
import { FrameWriter } from "../../src/run/frames.ts";
import { decodeChunk } from "../../src/store/chunk_codec.ts";
import { WriteQueue } from "../../src/store/write_queue.ts";
import { chunkCounts } from "../../src/store/zarr.ts";
import { memoryLinks } from "./memory_link.ts";

Deno.test("a frame that takes several exchanges reaches its chunks whole, each written once", async () => {
  const [cells, tile, width] = [[90, 70], [16, 9], 450];
  const array = { path: "f", shape: [0, 70, 90, width], chunks: [1, 23, 25, 200], codec: "gzip" };
  const frames = [{ array, variable: { name: "f", perSpecies: false, extra: { size: width } } }];
  // The nodes own the tiles in turn, but for a last one that has a single tile.
  const owners = Array.from({ length: product(tileCounts(cells, tile)) }, (_, i) => i ? i % 2 : 2);
  const plan = { case: { domain: { cells } }, partition: { tile, owners } };
  assert.ok(chunksOfNode(frames, cells, plan.partition, 2).rounds.length > 1);

  const files = new Map();
  const put = (key, bytes) => Promise.resolve(assert.ok(!files.has(key) && files.set(key, bytes)));
  await Promise.all(
    memoryLinks(3).map(async (link) => {
      const readFrame = (_name, _species, { tile, from, count }) => {
        assert.equal(owners[tile.index], link.rank);
        const values = new Float64Array(product(tile.size) * count);
        for (let cell = 0; cell < product(tile.size); cell++) {
          const place = unravel(cell, tile.size).map((index, axis) => index + tile.origin[axis]);
          const first = ravel(place, cells) * width + from;
          for (let k = 0; k < count; k++) values[cell * count + k] = first + k;
        }
        return values;
      };
      const node = {
        plan,
        link,
        solver: { readFrame },
        writer: { put },
        queue: new WriteQueue({ isRemote: false }),
      };
      await new FrameWriter(node, frames).write(5);
      await node.queue.idle();
    }),
  );

  assert.equal(files.size, product(chunkCounts(array).slice(1)));
  for (const [key, file] of files) {
    const [frame, row, column, part] = key.slice(2).split(".").map(Number);
    const isRight = decodeChunk(array, file, { key, rows: 1 }).every((value, i) => {
      const y = 23 * row + Math.floor(i / 5000);
      const x = 25 * column + Math.floor(i / 200) % 25;
      const k = 200 * part + i % 200;
      return y < 70 && x < 90 && k < width
        ? value === (y * 90 + x) * width + k
        : Number.isNaN(value);
    });
    assert.ok(frame === 5 && isRight, key);
  }
});
