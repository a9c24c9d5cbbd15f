import assert from "node:assert/strict";
import { line, run, scratch, stopAt } from "../run/harness.ts";
import { BUCKET, startS3Server } from "../s3/s3_server.ts";

Deno.test("a resume's requests do not grow with the frames before its checkpoint", async () => {
  using folder = scratch();
  await using s3 = await startS3Server();
  const requests = [];
  for (const frames of [2, 20]) {
    const c = line(
      "method.basis=uniform",
      "time.end=9",
      "output.every=0.1",
      "time.step=0.05",
      "output.checkpoint_every=9",
    );
    await run(c, folder.path(`${frames}`), stopAt(frames / 10 - 0.01));
    await s3.upload(folder.path(`${frames}`), `${frames}`);
    s3.seen.length = 0;
    const stop = new AbortController();
    const onProgress = () => {
      if (!stop.signal.aborted) requests.push(s3.seen.filter(({ url }) => !url.includes("claim")));
      stop.abort();
    };
    await s3.asOwnEnvironment(() =>
      run(c, `s3://${BUCKET}/${frames}`, { resume: true, signal: stop.signal, onProgress })
    );
  }
  assert.equal(requests[1].length, requests[0].length);
  // A listing of chunks would grow, though only by a page for each 1,000.
  const listed = requests[1].flatMap(({ url }) => /prefix=20%2F([^&]*)/.exec(url)?.[1] ?? []);
  assert.deepEqual(
    new Set(listed.map(decodeURIComponent)),
    new Set(["", "writers/", "checkpoints/", "history/", "basis_changes/"]),
  );
});
