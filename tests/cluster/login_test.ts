import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createServer } from "node:net";
import { nkeys } from "@nats-io/transport-node";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { publicUrl } from "../../src/cluster/transport/nats_options.ts";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { InputError } from "../../src/errors.ts";
import { larmor } from "../cli/larmor.ts";
import { nodeHere, plasma, scratch, transcript } from "./harness.ts";
import { startNatsServer } from "./nats_server.ts";

const SECRET = "s3cret,w@rd";

/** Runs on two nodes, so that halos log in too, and checks that the secret went nowhere. */
async function runWith(nats, root: string, secret: string) {
  await using a = await nodeHere(nats.url, root, "a", { nats });
  await using b = await nodeHere(nats.url, root, "b", { nats });
  const [notices, out] = [transcript(), await Deno.makeTempDir({ dir: root })];
  const result = await runOnCluster(plasma([7]), { nats, out, nodes: 2, onNotice: notices.line });
  assert.equal(result.status, "finished");
  const texts = [a.log.text, b.log.text, notices.text, ...filesUnder(out)];
  for (const text of texts) assert.ok(!text.includes(secret), text);
}

function filesUnder(folder: string): string[] {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesUnder(`${folder}/${name}`) : Deno.readTextFileSync(`${folder}/${name}`)
  );
}

async function assertRefused(nats) {
  await assert.rejects(connectNats(nats, { waitSeconds: 60 }), (error) => {
    assert.ok(error instanceof InputError);
    assert.match(
      error.message,
      /^the NATS server at nats:\/\/127.0.0.1:\d+ refused the credentials/,
    );
    return true;
  });
}

Deno.test("a token logs in by option, address or environment, and is never shown", async () => {
  await using server = await startNatsServer(["--auth", SECRET]);
  await using folder = await scratch();
  const inUrl = (token) => server.url.replace("//", `//${encodeURIComponent(token)}@`);
  await runWith({ url: inUrl(SECRET) }, folder.path, "s3cret");
  await (await connectNats({ url: server.url, token: SECRET })).close();
  await assertRefused({ url: server.url });

  const env = { NATS_URL: server.url, NATS_TOKEN: SECRET };
  const [right, ...wrong] = await Promise.all([
    larmor(["status"], { env }),
    larmor(["node", "--nats-token", "s3cret-but-wrong"], { env }),
    larmor(["run", "landau", "--nats", inUrl("s3cret-but-wrong")], { cwd: folder.path }),
  ]);
  assert.match(right.stdout, /^plasma .* finished$/m);
  for (const { code, stderr } of wrong) {
    assert.equal(code, 2);
    assert.match(stderr, /refused the credentials/);
    assert.doesNotMatch(stderr, /s3cret/);
  }
});

Deno.test("a user and password log in, with no more than the documented rights", async () => {
  await using folder = await scratch();
  const user = (name, own) => {
    const subjects = JSON.stringify([...own, "$JS.>", "_INBOX.>"]);
    const permissions = `{ publish: ${subjects}, subscribe: ${subjects} }`;
    return `{ user: ${name}, password: "${SECRET}", permissions: ${permissions} }`;
  };
  const users = [
    user("ada", ["larmor.>", "$KV.larmor.>"]),
    user("guest", ["$KV.larmor.>"]),
    user("stranger", ["larmor.>"]),
  ];
  await Deno.writeTextFile(`${folder.path}/server.conf`, `authorization { users: [${users}] }`);
  await using server = await startNatsServer(["-c", `${folder.path}/server.conf`]);
  await assert.rejects(
    runWith({ url: server.url, user: "guest", password: SECRET }, folder.path, "s3cret"),
    /node [ab]: the NATS server refuses halos: .*Permissions/,
  );
  const stranger = { url: server.url, user: "stranger", password: SECRET };
  await assert.rejects(nodeHere(server.url, folder.path, "c", { nats: stranger }), /Permissions/);
  await assert.rejects(
    runOnCluster(plasma([7]), { nats: stranger, out: `${folder.path}/none` }),
    /Permissions/,
  );
  await runWith({ url: server.url, user: "ada", password: SECRET }, folder.path, "s3cret");
  await (await connectNats({ url: server.url.replace("//", `//ada:${SECRET}@`) })).close();
  await assertRefused({ url: server.url, user: "ada", password: "other" });
});

Deno.test("a credentials file logs in", async () => {
  const sign = (issuer, subject, nats) => {
    const encode = (data) => Buffer.from(data).toString("base64url");
    const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats };
    const text = [{ typ: "JWT", alg: "ed25519-nkey" }, claims]
      .map((part) => encode(JSON.stringify(part))).join(".");
    return `${text}.${encode(issuer.sign(Buffer.from(text)))}`;
  };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const [operator, system, account] = [
    nkeys.createOperator(),
    nkeys.createAccount(),
    nkeys.createAccount(),
  ];
  const preload = (key, storage) => {
    const limits = { ...unlimited, conn: -1, streams: storage, mem_storage: storage };
    const token = sign(operator, key, { type: "account", version: 2, limits });
    return `${key.getPublicKey()}: "${token}"`;
  };
  await using folder = await scratch();
  const save = async (name, text) => {
    await Deno.writeTextFile(`${folder.path}/${name}`, text);
    return `${folder.path}/${name}`;
  };
  const credentials = (issuer, user = nkeys.createUser()) =>
    save(
      `${user.getPublicKey()}.creds`,
      [
        ["NATS USER JWT", sign(issuer, user, { type: "user", version: 2, ...unlimited })],
        ["USER NKEY SEED", Buffer.from(user.getSeed())],
      ].map(([name, text]) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`)
        .join(""),
    );
  const settings = `
    operator: "${sign(operator, operator, { type: "operator", version: 2 })}"
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload: { ${preload(system, 0)}, ${preload(account, -1)} }`;
  await using server = await startNatsServer(["-c", await save("server.conf", settings)]);
  const { url } = server;

  const user = nkeys.createUser();
  const seed = Buffer.from(user.getSeed()).toString();
  await runWith({ url, credentials: await credentials(account, user) }, folder.path, seed);
  await assertRefused({ url, credentials: await credentials(nkeys.createAccount()) });
  await assert.rejects(connectNats({ url, credentials: `${folder.path}/none` }), /cannot read/);
  await assert.rejects(
    connectNats({ url, credentials: await save("junk", "junk") }),
    /junk is not a NATS credentials file/,
  );
});

Deno.test("a server that is absent, or an address that is none, is explained", async () => {
  await using server = await startNatsServer();
  await assert.rejects(connectNats({ url: `tls://127.0.0.1:${server.port}` }), /TLS to .* failed/);
  await server.kill();
  await assert.rejects(connectNats(server), /cannot reach the NATS server at nats:/);
  await assert.rejects(
    connectNats({ url: "http://u:pw@127.0.0.1" }),
    /"http:\/\/127.0.0.1" is not/,
  );
  assert.equal(publicUrl("nats://u:p,w@d@a:1, tls://t@b:2"), "nats://a:1,tls://b:2");
});

Deno.test("a connection that is reset during the login ends no process", async () => {
  const info = 'INFO {"version":"2.9.0","jetstream":true,"max_payload":1000}\r\n';
  for (const last of ["", "-ERR 'Authorization Violation'\r\n", "nonsense\r\n"]) {
    const server = createServer((socket) => {
      const reset = () => socket.write(last, () => socket.resetAndDestroy());
      socket.on("error", () => {});
      if (last.startsWith("-ERR")) socket.once("data", reset).write(info);
      else reset();
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const url = `nats://127.0.0.1:${server.address().port}`;
    await Promise.all(
      Array.from({ length: 20 }, () => assert.rejects(connectNats({ url }), /NATS/)),
    );
    await new Promise((resolve) => server.close(resolve));
  }
});
