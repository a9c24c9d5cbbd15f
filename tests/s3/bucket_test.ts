import assert from "node:assert/strict";
import { InputError, RunError } from "../../src/errors.ts";
import { Claim, joinClaim } from "../../src/store/claim.ts";
import { openS3 } from "../../src/store/s3/backend.ts";
import { BUCKET, KEYS, startS3Server } from "./s3_server.ts";

const QUICK = { attempts: 8, pauseMs: 1, silenceMs: 60_000 };
const bytes = (text: string) => new TextEncoder().encode(text);

async function setUp(prefix = "run") {
  const server = await startS3Server();
  const open = (env = {}, location = `s3://${BUCKET}/${prefix}`, patience = QUICK) =>
    openS3(location, { ...server.env, ...env }, patience);
  return Object.assign(server, { open, bucket: open() });
}

Deno.test("keys of any text are stored, signed, listed and deleted as they are", async () => {
  await using s3 = await setUp("a run/k=0.3+é");
  const keys = [".zattrs", "a b+c", "x&<y>/0.0", "q?#%41'(*)", "π/0"];
  for (const key of keys) await s3.bucket.put(key, bytes(key));
  for (const key of keys) assert.deepEqual(await s3.bucket.get(key), bytes(key));
  assert.deepEqual((await s3.bucket.list("")).sort(), keys.toSorted());
  await s3.bucket.delete([...keys, "never written"]);
  assert.deepEqual(await s3.bucket.list(""), []);
  assert.equal(await s3.bucket.get(keys[0]), undefined);
  assert.equal(await s3.bucket.version(keys[0]), undefined);
});

Deno.test("listings follow every page, and stay inside the prefix", async () => {
  await using s3 = await setUp();
  const keys = ["a", "b/0", "b/1", "b/2/0", "b/2/1", "b/3", "c/0", "d"];
  for (const key of keys) await s3.bucket.put(key, bytes(""));
  await s3.open({}, `s3://${BUCKET}/run2`).put("a", bytes(""));
  s3.pageSize = 3;
  s3.seen.length = 0;
  assert.deepEqual(await s3.bucket.list(""), keys);
  assert.equal(s3.seen.length, 3);
  assert.deepEqual(await s3.bucket.list("b/2/"), ["b/2/0", "b/2/1"]);
  assert.deepEqual((await s3.bucket.children("")).sort(), ["a", "b", "c", "d"]);
  assert.deepEqual((await s3.bucket.children("b/")).sort(), ["0", "1", "2", "3"]);
  assert.deepEqual(await s3.open({}, `s3://${BUCKET}`).children(""), ["run", "run2"]);
  s3.inject({ status: 200 });
  await assert.rejects(s3.bucket.list(""), /no S3 listing/);
});

Deno.test("conditional writes keep a rival out", async () => {
  await using s3 = await setUp();
  assert.equal(await s3.bucket.create("lock", bytes("mine")), true);
  assert.equal(await s3.bucket.create("lock", bytes("theirs")), false);
  const first = (await s3.bucket.version("lock"))!;
  const second = await s3.bucket.putIf("lock", bytes("renewed"), first);
  assert.equal(second, await s3.bucket.version("lock"));
  assert.equal(await s3.bucket.putIf("lock", bytes("stale"), first), undefined);
  assert.equal(await s3.bucket.putIf("absent", bytes("stale"), first), undefined);
  assert.deepEqual(await s3.bucket.get("lock"), bytes("renewed"));
});

Deno.test("a conditional write whose reply was lost learns whether it won", async () => {
  await using s3 = await setUp();
  s3.inject("lose");
  assert.equal(await s3.bucket.create("lock", bytes("same")), true);
  s3.inject("lose");
  assert.equal(await s3.bucket.create("lock", bytes("same")), false);
  const version = (await s3.bucket.version("lock"))!;
  s3.inject("lose", { status: 409, code: "ConditionalRequestConflict" });
  const next = await s3.bucket.putIf("lock", bytes("next"), version);
  assert.equal(next, await s3.bucket.version("lock"));
  s3.inject("drop");
  assert.equal(await s3.bucket.putIf("lock", bytes("next"), version), undefined);
});

Deno.test("a server that ignores or rejects a condition is refused, and left empty", async () => {
  await using s3 = await setUp();
  for (const name of ["If-None-Match", "If-Match"]) {
    const header = name.toLowerCase();
    for (const status of [undefined, 400, 412, 501]) {
      s3.fault = ({ headers }) =>
        status && headers[header] ? { status } : void delete headers[header];
      const message = new RegExp(`${status ? "rejects" : "ignores"} ${name};.*write to a folder`);
      await assert.rejects(Claim.take(s3.open(), 1), message);
      assert.deepEqual(await s3.bucket.list(""), []);
    }
  }
});

Deno.test("ETags go with or without quotes as the server needs, from every node", async () => {
  await using s3 = await setUp();
  const quirks = {
    ...Object.fromEntries([400, 412].map((status) => [
      `quotes get ${status}`,
      ({ headers }) => headers["if-match"]?.includes('"') ? { status } : undefined,
    ])),
    "no quotes, no condition": ({ headers }) =>
      void (headers["if-match"]?.includes('"') || delete headers["if-match"]),
  };
  for (const [prefix, quirk] of Object.entries(quirks)) {
    s3.fault = quirk;
    const open = () => s3.open({}, `s3://${BUCKET}/${prefix}`);
    const claim = await Claim.take(open(), 1);
    const node = open();
    assert.ok(await joinClaim(node, claim));
    const first = (await node.putIf("chunk", bytes("1"), null))!;
    assert.ok(await node.putIf("chunk", bytes("2"), first), prefix);
    assert.equal(await node.putIf("chunk", bytes("3"), first), undefined, prefix);
    await claim.release();
  }
});

Deno.test("keys are deleted 1,000 at a time, or singly where the server cannot", async () => {
  await using s3 = await setUp();
  const keys = Array.from({ length: 2500 }, (_, index) => `frame/${index}`);
  const fill = async () => {
    for (const key of [keys[0], keys[1], keys[2499]]) await s3.bucket.put(key, bytes(""));
    s3.seen.length = 0;
  };
  await fill();
  await s3.bucket.delete(keys);
  assert.equal(s3.seen.filter(({ headers }) => headers["content-md5"]).length, 3);
  assert.equal(s3.seen.length, 3);
  assert.deepEqual(await s3.bucket.list(""), []);

  await fill();
  s3.fault = ({ method }) => method === "GET" ? undefined : { status: 403, code: "AccessDenied" };
  await assert.rejects(s3.open().delete(keys.slice(0, 2)), /cannot delete .*DeleteObject/);
  s3.fault = ({ method }) => method === "POST" ? { status: 501 } : undefined;
  await s3.open().delete(keys.slice(0, 2));
  assert.deepEqual(await s3.bucket.list(""), [keys[2499]]);
});

Deno.test("passing faults are ridden out", async () => {
  await using s3 = await setUp();
  const data = crypto.getRandomValues(new Uint8Array(60_000));
  s3.inject({ status: 503, code: "SlowDown" }, "drop", { status: 500 }, "lose", { status: 429 });
  await s3.bucket.put("chunk", data);
  s3.inject("tear", { status: 400, code: "RequestTimeout" }, "drop");
  assert.deepEqual(await s3.bucket.get("chunk"), data);
});

Deno.test("retries are bounded, and a refusal is not repeated", async () => {
  await using s3 = await setUp();
  s3.fault = () => ({ status: 503, code: "SlowDown" });
  await assert.rejects(
    s3.bucket.put("chunk", bytes("")),
    /RunError: cannot write s3:\/\/plasma\/run\/chunk in 8 attempts: .* 503 SlowDown/,
  );
  assert.equal(s3.seen.length, 8);
  s3.fault = () => ({ status: 403, code: "AccessDenied" });
  await assert.rejects(s3.bucket.put("chunk", bytes("")), /the AWS variables need .*PutObject/);
  s3.fault = () => ({ status: 507, code: "StorageFull" });
  await assert.rejects(s3.bucket.put("chunk", bytes("")), /free some space/);
  assert.equal(s3.seen.length, 10);
  s3.fault = () => "stall";
  const hasty = s3.open({}, undefined, { attempts: 2, pauseMs: 1, silenceMs: 20 });
  await assert.rejects(hasty.get("chunk"), /in 2 attempts: .* did not answer in time/);
});

Deno.test("a missing bucket or server is named, and never reads as empty", async () => {
  let bucket;
  {
    await using s3 = await setUp();
    const missing = s3.open({}, "s3://no-such-bucket/run");
    await assert.rejects(missing.get(".zattrs"), /NoSuchBucket.*create the bucket/);
    await assert.rejects(missing.list(""), /NoSuchBucket/);
    bucket = s3.bucket;
  }
  await assert.rejects(bucket.get(".zattrs"), /refused the connection; .*AWS_ENDPOINT_URL/);
});

Deno.test("a bucket in another region is signed for that region", async () => {
  await using s3 = await setUp();
  s3.inject({ status: 301, headers: { "x-amz-bucket-region": "eu-north-1" } });
  await s3.bucket.put("chunk", bytes("x"));
  await s3.bucket.get("chunk");
  const regions = s3.seen.map(({ headers }) => headers.authorization.split("/")[2]);
  assert.deepEqual(regions, ["us-east-1", "eu-north-1", "eu-north-1"]);
});

Deno.test("no message holds a secret", async () => {
  await using s3 = await setUp();
  const secret = "dummy+hidden/text";
  const host = new URL(s3.url).host;
  s3.fault = () => ({ status: 400, code: "InvalidToken", message: `${secret} ${KEYS.secret}` });
  const attempts = [
    () => s3.open({ AWS_SESSION_TOKEN: secret }),
    () => s3.open({ AWS_SESSION_TOKEN: `${secret}\n${secret}` }),
    () => s3.open({ AWS_SECRET_ACCESS_KEY: secret }),
    () => s3.open({ AWS_SECRET_ACCESS_KEY: secret, AWS_ACCESS_KEY_ID: "" }),
    () => s3.open({ AWS_ENDPOINT_URL_S3: `http://me:hidden@${host}` }),
    () => s3.open({ AWS_ENDPOINT_URL_S3: `http://${host}/?key=hidden` }),
    () => s3.open({}, `s3://me:${secret}@${BUCKET}/run`),
  ];
  for (const open of attempts) {
    const error = await (async () => await open().get("chunk"))().catch((error) => error);
    assert.ok(error instanceof InputError || error instanceof RunError, `${open}: ${error}`);
    assert.doesNotMatch(error.message, /hidden|dummy/);
  }
});
