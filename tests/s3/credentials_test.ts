import assert from "node:assert/strict";
import { openS3 } from "../../src/store/s3/backend.ts";
import { containerUrl } from "../../src/store/s3/issuers.ts";
import { bucketUrl, parseAddress, readProfile } from "../../src/store/s3/settings.ts";
import { BUCKET, startS3Server } from "./s3_server.ts";

const QUICK = { attempts: 4, pauseMs: 1, silenceMs: 60_000 };

/** An S3 server, an empty home folder, and a mock of the container agent and of STS. */
async function setUp() {
  const s3 = await startS3Server();
  const home = await Deno.makeTempDir();
  await Deno.mkdir(`${home}/.aws`);
  const issuer = {
    lifeMs: 3_600_000,
    asked: [] as Record<string, string | null>[],
    refusals: [] as Response[],
  };
  const mock = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const form = Object.fromEntries(new URLSearchParams(await request.text()));
    const count = issuer.asked.push({
      authorization: request.headers.get("authorization"),
      ...form,
    });
    if (issuer.refusals.length > 0) return issuer.refusals.shift()!;
    const keys = {
      AccessKeyId: `ISSUED${count}`,
      SecretAccessKey: s3.secrets[`ISSUED${count}`] = `dummy-secret-${count}`,
      Expiration: new Date(Date.now() + issuer.lifeMs).toISOString(),
    };
    if (request.method === "GET") return Response.json({ ...keys, Token: `session-${count}` });
    const fields = Object.entries({ ...keys, SessionToken: `session-${count}` })
      .map(([name, value]) => `<${name}>${value}</${name}>`).join("\n");
    return new Response(
      `<Response><Result><Credentials>${fields}</Credentials></Result></Response>`,
    );
  });
  const url = `http://127.0.0.1:${mock.addr.port}`;
  const base = { HOME: home, AWS_ENDPOINT_URL_S3: s3.url, AWS_ENDPOINT_URL_STS: url };
  return {
    s3,
    home,
    issuer,
    container: { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/credentials` },
    open: (env = {}) => openS3(`s3://${BUCKET}/run`, { ...base, ...env }, QUICK),
    /** The key, region and session token under which a write got through. */
    async signer(bucket: ReturnType<typeof openS3>) {
      await bucket.put("chunk", new Uint8Array(1));
      const { authorization, "x-amz-security-token": token } = s3.seen.at(-1)!.headers;
      const [id, , region] = authorization.split("Credential=")[1].split("/");
      return [id, region, token].join(" ").trim();
    },
    async [Symbol.asyncDispose]() {
      await Promise.all([s3[Symbol.asyncDispose](), mock.shutdown()]);
      await Deno.remove(home, { recursive: true });
    },
  };
}

Deno.test("variables come before profiles, and profiles before the container", async () => {
  await using aws = await setUp();
  Object.assign(aws.s3.secrets, { A: "dummy-a", B: "dummy=b", C: "dummy-c" });
  await Deno.writeTextFile(
    `${aws.home}/.aws/credentials`,
    "\ufeff[default]\r\naws_access_key_id=A\r\naws_secret_access_key=dummy-a\r\n# note\r\n" +
      "[lab.v2]\naws_access_key_id = B ; note\naws_secret_access_key = dummy=b\n" +
      "aws_session_token = session-b\n",
  );
  await Deno.writeTextFile(
    `${aws.home}/.aws/config`,
    "[profile lab.v2]\ns3 =\n  region = nested\nregion = eu-west-2\nservices = own\n" +
      `[services own]\ns3 =\n  endpoint_url = ${aws.s3.url}/\n[profile sso]\nsso_session = lab\n`,
  );
  const lab = { AWS_PROFILE: "lab.v2", ...aws.container };
  assert.equal(await aws.signer(aws.open(aws.container)), "A us-east-1");
  assert.equal(await aws.signer(aws.open(lab)), "B eu-west-2 session-b");
  const variables = {
    AWS_ACCESS_KEY_ID: "C",
    AWS_SECRET_ACCESS_KEY: "dummy-c",
    AWS_REGION: "auto",
  };
  assert.equal(await aws.signer(aws.open({ ...lab, ...variables })), "C auto");
  assert.deepEqual(aws.issuer.asked, []);

  const profile = readProfile({ HOME: aws.home, AWS_PROFILE: "lab.v2" });
  assert.equal(bucketUrl("plasma", "eu-west-2", {}, profile), `${aws.s3.url}/plasma`);
  assert.throws(() => aws.open({ AWS_PROFILE: "lba" }), /InputError: .*"lba".*\.aws\/config/);
  await assert.rejects(aws.open({ AWS_PROFILE: "sso" }).get("chunk"), /export-credentials/);
});

Deno.test("container credentials are fetched once for many requests", async () => {
  await using aws = await setUp();
  aws.issuer.refusals.push(new Response("", { status: 503 }));
  const bucket = aws.open({ ...aws.container, AWS_CONTAINER_AUTHORIZATION_TOKEN: "dummy-agent" });
  const signers = await Promise.all([1, 2, 3].map(() => aws.signer(bucket)));
  assert.deepEqual(signers, Array(3).fill("ISSUED2 us-east-1 session-2"));
  assert.deepEqual(aws.issuer.asked, Array(2).fill({ authorization: "dummy-agent" }));
});

Deno.test("credentials are renewed before they expire, and when the server says so", async () => {
  await using aws = await setUp();
  const tokenFile = `${aws.home}/token`;
  await Deno.writeTextFile(tokenFile, "dummy-first\n");
  const bucket = aws.open({ ...aws.container, AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: tokenFile });
  const keyAfter = async (minutes: number) => {
    skipped += minutes * 60_000;
    return (await aws.signer(bucket)).split(" ")[0];
  };
  const now = Date.now;
  let skipped = 0;
  Date.now = () => now() + skipped;
  try {
    assert.equal(await keyAfter(0), "ISSUED1");
    assert.equal(await keyAfter(40), "ISSUED1");
    await Deno.writeTextFile(tokenFile, "dummy-second\n");
    assert.equal(await keyAfter(16), "ISSUED2");
    assert.equal(aws.issuer.asked[1].authorization, "dummy-second");
    aws.s3.inject({ status: 400, code: "ExpiredToken" });
    assert.equal(await keyAfter(0), "ISSUED3");
    aws.issuer.refusals.push(new Response("", { status: 403 }), new Response("", { status: 403 }));
    assert.equal(await keyAfter(55), "ISSUED3");
    await assert.rejects(keyAfter(10), /credential service answered 403/);
  } finally {
    Date.now = now;
  }
});

Deno.test("a web identity is traded for a role, and its token is never shown", async () => {
  await using aws = await setUp();
  await Deno.writeTextFile(`${aws.home}/token`, "dummy.identity.token\n");
  const role = "arn:aws:iam::123456789012:role/larmor";
  const env = { AWS_WEB_IDENTITY_TOKEN_FILE: `${aws.home}/token`, AWS_ROLE_ARN: role };
  assert.equal(await aws.signer(aws.open(env)), "ISSUED1 us-east-1 session-1");
  assert.deepEqual(aws.issuer.asked, [{
    authorization: null,
    Action: "AssumeRoleWithWebIdentity",
    Version: "2011-06-15",
    RoleArn: role,
    RoleSessionName: "larmor",
    WebIdentityToken: "dummy.identity.token",
  }]);
  const refusal = "<Code>InvalidIdentityToken</Code><Message>dummy.identity.token is bad</Message>";
  aws.issuer.refusals.push(new Response(`<Error>${refusal}</Error>`, { status: 400 }));
  await assert.rejects(aws.open(env).get("chunk"), /400 InvalidIdentityToken … is bad; check/);
  await assert.rejects(aws.open({ ...env, AWS_ROLE_ARN: "" }).get("chunk"), /set AWS_ROLE_ARN/);
});

// These compute addresses as text, and open no connection.
Deno.test("a credential service is used only if the environment names it", () => {
  assert.equal(containerUrl({}), undefined);
  const relative = containerUrl({ AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: "/v2/credentials/7" });
  assert.equal(new URL(relative!).pathname, "/v2/credentials/7");
  for (const address of ["http://agent.invalid/", "http://127.0.0.1.invalid/", "file:///x", "x"]) {
    assert.throws(() => containerUrl({ AWS_CONTAINER_CREDENTIALS_FULL_URI: address }), /https/);
  }
});

Deno.test("addresses map to Amazon's hosts", () => {
  const url = (bucket: string, region: string) => bucketUrl(bucket, region, {}, readProfile({}));
  assert.equal(url("plasma", "eu-west-1"), "https://plasma.s3.eu-west-1.amazonaws.com");
  assert.equal(url("a.b.c", "cn-north-1"), "https://s3.cn-north-1.amazonaws.com.cn/a.b.c");
  assert.deepEqual(parseAddress("s3://plasma//a/b/"), { bucket: "plasma", prefix: "a/b/" });
  for (const bad of ["s3://", "s3:///a", "s3://host:9000/a", "s3://plasma/a/../b"]) {
    assert.throws(() => parseAddress(bad), /InputError/);
  }
});
