import assert from "node:assert/strict";
import type { Backend } from "../../src/store/backend.ts";
import { Claim } from "../../src/store/claim.ts";
import { Folder } from "../../src/store/folder.ts";
import { openS3 } from "../../src/store/s3/backend.ts";
import { WriteQueue } from "../../src/store/write_queue.ts";
import { Writer } from "../../src/store/writer.ts";
import { scratch } from "../run/harness.ts";
import { BUCKET, startS3Server } from "../s3/s3_server.ts";

const [STALE, FRESH] = [Uint8Array.of(1), Uint8Array.of(2)];
const turn = () => new Promise((resolve) => setImmediate(resolve));

async function claimed(backend: Backend, epoch: number) {
  const claim = await Claim.take(backend, epoch);
  return Object.assign(new Writer(backend, claim), {
    [Symbol.asyncDispose]: () => claim.release(),
  });
}

async function checkFence(backend: Backend) {
  await using old = await claimed(backend, 1);
  await old.put("history/0", STALE, { again: true });
  await old.putMetadata({ "a/.zarray": { shape: [1] } });
  await using next = await claimed(backend, 2);
  await next.put("history/0", FRESH);
  await next.put("frame/0", FRESH);
  await next.putMetadata({ "a/.zarray": { shape: [1] } });

  await assert.rejects(old.put("history/0", STALE), /taken over/);
  await assert.rejects(old.put("frame/0", STALE), /taken over/);
  await assert.rejects(old.putMetadata({ "a/.zarray": { shape: [2] } }), /taken over/);
  await assert.rejects(old.delete(["frame/0"]), /taken over/);
  // An epoch whose file has been tidied away cannot be taken again.
  await assert.rejects(Claim.take(backend, 1), /another live run/);
  assert.deepEqual([await backend.get("history/0"), await backend.get("frame/0")], [FRESH, FRESH]);
  assert.match(new TextDecoder().decode(await backend.get("a/.zarray")), /\[1\]/);
}

Deno.test("a replaced writer cannot change a folder", async () => {
  using folder = scratch();
  await checkFence(new Folder(folder.path()));
});

Deno.test("a replaced writer cannot change a bucket, even by a request under way", async () => {
  await using server = await startS3Server();
  await checkFence(openS3(`s3://${BUCKET}/first`, server.env));

  const bucket = openS3(`s3://${BUCKET}/second`, server.env);
  await using old = await claimed(bucket, 1);
  const [arrived, woken] = [Promise.withResolvers<void>(), Promise.withResolvers<undefined>()];
  server.fault = ({ body }) => body.equals(STALE) ? (arrived.resolve(), woken.promise) : undefined;
  const late = old.put("frame/0", STALE);
  await arrived.promise;
  await using next = await claimed(bucket, 2);
  await next.put("frame/0", FRESH);
  woken.resolve(undefined);
  await assert.rejects(late, /taken over/);
  assert.deepEqual(await bucket.get("frame/0"), FRESH);
});

Deno.test("a bucket's queue returns before its writes end, until 32 MiB are waiting", async () => {
  const queue = new WriteQueue({ isRemote: true });
  const ends: (() => void)[] = [];
  const adding = (async () => {
    for (let chunk = 0; chunk < 10; chunk++) {
      await queue.add(4 * 2 ** 20, () => new Promise((end) => ends.push(end)));
      queue.closeBatch();
    }
  })();
  await turn();
  assert.deepEqual([ends.length, queue.unfinished], [8, 8]);
  // A batch is not complete before the earlier ones are.
  ends[1]();
  await turn();
  assert.deepEqual([ends.length, queue.unfinished], [9, 9]);
  ends[0]();
  await adding;
  await turn();
  assert.deepEqual([ends.length, queue.unfinished], [10, 8]);
  ends.forEach((end) => end());
  await queue.idle();
  assert.equal(queue.unfinished, 0);
});

Deno.test("after a failed write no batch completes", async () => {
  const queue = new WriteQueue({ isRemote: true });
  await queue.add(1, () => Promise.reject(new Error("refused")));
  let isSealed = false;
  queue.closeBatch(() => Promise.resolve(void (isSealed = true)));
  await queue.idle();
  assert.equal(isSealed, false);
  assert.throws(() => queue.unfinished, /refused/);
  await assert.rejects(queue.add(1, () => Promise.resolve()), /refused/);
});
