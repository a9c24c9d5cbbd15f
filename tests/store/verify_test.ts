import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import * as fc from "fast-check";
import { Damage } from "../../src/store/backend.ts";
import { decodeChunk, encodeChunk } from "../../src/store/chunk_codec.ts";
import { Folder } from "../../src/store/folder.ts";
import { openStore } from "../../src/store/reader.ts";
import { verifyStore } from "../../src/store/verify.ts";
import { larmor } from "../cli/larmor.ts";
import { line, run, scratch, stopAt } from "../run/harness.ts";

const label = { key: "a/0", rows: 1 };

Deno.test("no flipped bit and no cut of a chunk's file is read as other numbers", () => {
  const values = new Float64Array(24).map((_, i) => i === 5 ? NaN : Math.fround(Math.sin(i)));
  for (const codec of ["gzip", "zstd"]) {
    for (const dtype of ["<f8", "<f4"]) {
      const array = { chunks: [24], codec, dtype };
      const file = encodeChunk(array, values, label);
      assert.deepEqual(decodeChunk(array, file, label), values);
      const flipped = Array.from(
        { length: 8 * file.length },
        (_, bit) => file.with(bit >> 3, file[bit >> 3] ^ 1 << bit % 8),
      );
      const cut = Array.from(file, (_, length) => file.slice(0, length));
      for (const harmed of [...flipped, ...cut]) {
        try {
          assert.deepEqual(decodeChunk(array, harmed, label), values);
        } catch (error) {
          if (!(error instanceof Damage)) throw error;
        }
      }
    }
  }
});

Deno.test("a chunk of any size is a gzip file that zlib accepts", () => {
  const lengths = fc.oneof(fc.integer({ min: 1, max: 40_000 }), fc.constantFrom(8191, 8192, 65535));
  return fc.assert(
    fc.property(lengths, (length) => {
      const values = new Float64Array(length).map((_, i) => Math.cos(i));
      const file = encodeChunk({ chunks: [length], codec: "gzip" }, values, label);
      assert.ok(gunzipSync(file).equals(new Uint8Array(values.buffer)));
    }),
    { seed: 4, numRuns: 20 },
  );
});

Deno.test("verify names each damaged file, and a read refuses it", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const store = new Folder(out);
  await run(line(), out, stopAt(0.5));
  const earlier = (await store.get("history/total/0"))!;
  await run(line(), out, { resume: true, tile: [7], ...stopAt(0.75) });
  const sound = await verifyStore(out);
  assert.deepEqual([sound.damaged, sound.unchecked, sound.notes], [[], [], []]);

  const keys = (await store.list("")).filter((key) => /\/(\d[\d.]*|tails)$/.test(key));
  const originals = await Promise.all(keys.map((key) => store.get(key)));
  // Beside those, the record and two commits.
  assert.equal(sound.sound, keys.length + 3);
  for (const [index, key] of keys.entries()) {
    const bytes = originals[index]!;
    await store.put(key, bytes.with(bytes.length >> 1, bytes[bytes.length >> 1] ^ 4));
  }
  const named = (await verifyStore(out)).damaged.map((fault) => fault.split(" ")[0]);
  assert.deepEqual(named.sort(), keys.toSorted());
  await assert.rejects(openStore(out), /time\/0 does not match its checksum/);
  for (const [index, key] of keys.entries()) await store.put(key, originals[index]!);

  await store.put("E_x/1.0", (await store.get("E_x/2.0"))!);
  await store.put("history/total/0", earlier);
  await store.delete(["density/0.1.0"]);
  const opened = await openStore(out);
  await assert.rejects(opened.read("E_x"), /E_x\/1.0 is a copy of another chunk/);
  await assert.rejects(opened.history(), /total\/0 is older than the store's metadata/);
  const { code, stdout } = await larmor(["verify", out]);
  assert.equal(code, 1);
  assert.match(stdout, /E_x\/1.0 is a copy.*\n.*density\/0.1.0 is missing\n.*total.*\n.*3 damaged/);
});

Deno.test("verify checks the checkpoints of format 1, and says that frames have no checksums", async () => {
  const { sound, damaged, unchecked } = await verifyStore(
    fileURLToPath(new URL("format-1", import.meta.url)),
  );
  // Three arrays on two tiles, the tails and the commit.
  assert.deepEqual([sound, damaged], [8, []]);
  assert.ok(unchecked.includes("density") && unchecked.includes("history/total"));
});
