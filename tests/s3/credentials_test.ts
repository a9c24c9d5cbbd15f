import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import process from "node:process";
import { openS3 } from "../../src/store/s3/backend.ts";
import { bucketUrl, parseAddress, readProfile } from "../../src/store/s3/settings.ts";
import { BUCKET, startS3Server } from "./s3_server.ts";

/** Whatever AWS's library tries, it can reach nothing but loopback. */
const permissions = {
  net: ["127.0.0.1"],
  env: true,
  read: true,
  write: true,
  run: true,
  sys: true,
};
const test = (name: string, fn: () => unknown) => Deno.test({ name, permissions, fn });

const QUICK = { attempts: 4, pauseMs: 1, silenceMs: 60_000 };

/**
 * An S3 server, an empty home folder, and a mock on loopback of every service that issues keys.
 * AWS's library sees only the variables of the last `open`, in which instance metadata is off or
 * is the mock.
 */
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
    const { pathname } = new URL(request.url);
    if (pathname === "/latest/api/token") return new Response("dummy-instance-token");
    if (pathname.endsWith("/security-credentials/")) return new Response("writer");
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
    if (pathname === "/federation/credentials") {
      const roleCredentials = {
        accessKeyId: keys.AccessKeyId,
        secretAccessKey: keys.SecretAccessKey,
        sessionToken: request.headers.get("x-amz-sso_bearer_token"),
        expiration: Date.parse(keys.Expiration),
      };
      return Response.json({ roleCredentials });
    }
    if (request.method === "GET") return Response.json({ ...keys, Token: `session-${count}` });
    const fields = Object.entries({ ...keys, SessionToken: `session-${count}` })
      .map(([name, value]) => `<${name}>${value}</${name}>`).join("\n");
    const result =
      `<${form.Action}Result><Credentials>${fields}</Credentials></${form.Action}Result>`;
    return new Response(`<${form.Action}Response>${result}</${form.Action}Response>`);
  });
  const url = `http://127.0.0.1:${mock.addr.port}`;
  const base = {
    HOME: home,
    AWS_ENDPOINT_URL: url,
    AWS_ENDPOINT_URL_S3: s3.url,
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_EC2_METADATA_SERVICE_ENDPOINT: url,
  };
  const variables = process.env;
  return {
    s3,
    home,
    issuer,
    container: { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/credentials` },
    open: (env = {}) => openS3(`s3://${BUCKET}/run`, process.env = { ...base, ...env }, QUICK),
    /** The key, region and session token under which a write got through. */
    async signer(bucket: ReturnType<typeof openS3>) {
      await bucket.put("chunk", new Uint8Array(1));
      const { authorization, "x-amz-security-token": token } = s3.seen.at(-1)!.headers;
      const [id, , region] = authorization.split("Credential=")[1].split("/");
      return [id, region, token].join(" ").trim();
    },
    async [Symbol.asyncDispose]() {
      process.env = variables;
      await Promise.all([s3[Symbol.asyncDispose](), mock.shutdown()]);
      await Deno.remove(home, { recursive: true });
    },
  };
}

test("variables come before profiles, and profiles before the container", async () => {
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
      `[services own]\ns3 =\n  endpoint_url = ${aws.s3.url}/\n`,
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
});

test("container credentials are fetched once for many requests", async () => {
  await using aws = await setUp();
  aws.issuer.refusals.push(new Response("", { status: 503 }));
  const bucket = aws.open({ ...aws.container, AWS_CONTAINER_AUTHORIZATION_TOKEN: "dummy-agent" });
  const signers = await Promise.all([1, 2, 3].map(() => aws.signer(bucket)));
  assert.deepEqual(signers, Array(3).fill("ISSUED2 us-east-1 session-2"));
  assert.deepEqual(aws.issuer.asked, Array(2).fill({ authorization: "dummy-agent" }));
});

test("credentials are renewed before they expire, and when the server says so", async () => {
  await using aws = await setUp();
  const tokenFile = `${aws.home}/token`;
  await Deno.writeTextFile(tokenFile, "dummy-first");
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
    await Deno.writeTextFile(tokenFile, "dummy-second");
    assert.equal(await keyAfter(16), "ISSUED2");
    assert.equal(aws.issuer.asked[1].authorization, "dummy-second");
    aws.s3.inject({ status: 400, code: "ExpiredToken" });
    assert.equal(await keyAfter(0), "ISSUED3");
    aws.issuer.refusals.push(
      ...Array.from({ length: 20 }, () => new Response("", { status: 403 })),
    );
    assert.equal(await keyAfter(55), "ISSUED3");
    await assert.rejects(keyAfter(10), /no credentials from AWS_CONTAINER.*grants no role/);
  } finally {
    Date.now = now;
  }
});

test("a web identity is traded for a role, and its token is never shown", async () => {
  await using aws = await setUp();
  await Deno.writeTextFile(`${aws.home}/token`, "dummy.identity.token");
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
  aws.issuer.refusals.push(
    new Response(`<ErrorResponse><Error>${refusal}</Error></ErrorResponse>`, { status: 400 }),
  );
  await assert.rejects(
    aws.open(env).get("chunk"),
    /no credentials from AWS_WEB_IDENTITY_TOKEN_FILE: … is bad; mend/,
  );
  await assert.rejects(
    aws.open({ ...env, AWS_ROLE_ARN: "" }).get("chunk"),
    /no credentials from AWS_WEB_IDENTITY_TOKEN_FILE: .*incomplete/,
  );
});

test("a profile may name a process, a role to assume, or an SSO session", async () => {
  await using aws = await setUp();
  aws.s3.secrets.P = "dummy-p";
  const write = (path: string, content: object) =>
    Deno.writeTextFile(`${aws.home}/${path}`, JSON.stringify(content));
  await write("keys", { Version: 1, AccessKeyId: "P", SecretAccessKey: "dummy-p" });
  await Deno.mkdir(`${aws.home}/.aws/sso/cache`, { recursive: true });
  await write(`.aws/sso/cache/${createHash("sha1").update("lab").digest("hex")}.json`, {
    accessToken: "dummy-login",
    expiresAt: new Date(Date.now() + 3_600_000),
  });
  const sso = (name: string) =>
    `[profile ${name}]\nsso_session = ${name}\nsso_account_id = 123456789012\nsso_role_name = w\n` +
    `[sso-session ${name}]\nsso_start_url = ${aws.s3.url}\nsso_region = us-east-1\n`;
  await Deno.writeTextFile(
    `${aws.home}/.aws/config`,
    `[profile process]\ncredential_process = /bin/cat ${aws.home}/keys\n` +
      "[profile broken]\ncredential_process = /bin/false\n" +
      "[profile role]\nrole_arn = arn:aws:iam::123456789012:role/w\nsource_profile = process\n" +
      sso("lab") + sso("lapsed"),
  );
  const signer = (name: string) => aws.signer(aws.open({ AWS_PROFILE: name }));
  assert.equal(await signer("process"), "P us-east-1");
  assert.equal(await signer("role"), "ISSUED1 us-east-1 session-1");
  assert.match(aws.issuer.asked[0].authorization!, /Credential=P\//);
  assert.equal(await signer("lab"), "ISSUED2 us-east-1 dummy-login");
  await assert.rejects(signer("broken"), /no credentials from the AWS profile "broken": .*false/);
  await assert.rejects(signer("lapsed"), /"lapsed": .*aws sso login/);
});

test("an instance's role is used where nothing else is set up", async () => {
  await using aws = await setUp();
  const bucket = aws.open({ AWS_EC2_METADATA_DISABLED: "false" });
  assert.equal(await aws.signer(bucket), "ISSUED1 us-east-1 session-1");
});

test("without credentials a public bucket can be read, and a write says why not", async () => {
  await using aws = await setUp();
  await aws.signer(aws.open(aws.s3.env));
  const anonymous = aws.open();
  assert.deepEqual(await anonymous.get("chunk"), new Uint8Array(1));
  assert.equal(aws.s3.seen.at(-1)!.headers.authorization, undefined);
  await assert.rejects(anonymous.put("chunk", new Uint8Array(2)), /no credentials were found/);
  assert.deepEqual(aws.issuer.asked, []);
});

// This computes addresses as text, and opens no connection.
test("addresses map to Amazon's hosts", () => {
  const url = (bucket: string, region: string) => bucketUrl(bucket, region, {}, readProfile({}));
  assert.equal(url("plasma", "eu-west-1"), "https://plasma.s3.eu-west-1.amazonaws.com");
  assert.equal(url("a.b.c", "cn-north-1"), "https://s3.cn-north-1.amazonaws.com.cn/a.b.c");
  assert.deepEqual(parseAddress("s3://plasma//a/b/"), { bucket: "plasma", prefix: "a/b/" });
  for (const bad of ["s3://", "s3:///a", "s3://host:9000/a", "s3://plasma/a/../b"]) {
    assert.throws(() => parseAddress(bad), /InputError/);
  }
});
