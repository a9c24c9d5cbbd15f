import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { pause } from "../../src/cluster/waiting.ts";
import { assertSameBits, nodeHere, plasma, runAlone, scratch } from "../cluster/harness.ts";
import { startNatsServer } from "../cluster/nats_server.ts";

Deno.test("a run goes over TLS with client certificates, and trusts no other server", async () => {
  await using folder = await scratch();
  const certify = (name, ...flags) => {
    const [cert, key] = ["pem", "key"].map((ending) => `${folder.path}/${name}.${ending}`);
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    const files = ["-subj", `/CN=${name}`, "-out", cert, "-keyout", key];
    execFileSync("openssl", [...request.split(" "), ...files, ...flags], { stdio: "pipe" });
    return { cert, key };
  };
  const [authority, stranger] = [certify("authority"), certify("stranger")];
  const issue = (name, owner) =>
    certify(
      name,
      ...["-CA", authority.cert, "-CAkey", authority.key],
      ...["-addext", "basicConstraints=CA:FALSE", "-addext", `subjectAltName=${owner}`],
    );
  const start = ({ cert, key }) =>
    startNatsServer([
      "--tlsverify",
      "--tlscert",
      cert,
      "--tlskey",
      key,
      "--tlscacert",
      authority.cert,
    ]);
  const client = issue("client", "DNS:client");
  const login = { tlsCa: authority.cert, tlsCert: client.cert, tlsKey: client.key };

  await using server = await start(issue("server", "IP:127.0.0.1"));
  const nats = { url: `tls://127.0.0.1:${server.port}`, ...login };
  await using _a = await nodeHere(nats.url, folder.path, "a", { nats });
  await using _b = await nodeHere(nats.url, folder.path, "b", { nats });
  const c = plasma([31, 29]);
  const { location } = await runOnCluster(c, { nats, nodes: 2, out: `${folder.path}/secure` });
  await assertSameBits(location, await runAlone(c, `${folder.path}/alone`));

  const refusal = /^InputError: TLS to the NATS server .* failed/;
  await assert.rejects(connectNats({ ...nats, tlsCa: stranger.cert }), refusal);
  await assert.rejects(connectNats({ url: server.url }), refusal);
  // The server's refusal races with the end of the handshake, so many tries meet both orders.
  const strangers = [{}, { tlsCert: stranger.cert, tlsKey: stranger.key }];
  await Promise.all(Array.from({ length: 200 }, async (_, attempt) => {
    await pause(5 * attempt);
    const options = { url: nats.url, tlsCa: authority.cert, ...strangers[attempt % 2] };
    await assert.rejects(connectNats(options), /--nats-cert/);
  }));
  await using misnamed = await start(issue("misnamed", "DNS:localhost"));
  await assert.rejects(connectNats({ ...login, url: misnamed.url }), refusal);
});
