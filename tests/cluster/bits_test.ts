import assert from "node:assert/strict";
import { connectNats } from "../../src/cluster/transport/connect.ts";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { larmor } from "../cli/larmor.ts";
import { assertSameBits, LONG, nodeProcess, plasma, runAlone, scratch } from "./harness.ts";
import { startNatsServer } from "./nats_server.ts";
import { seededRandom } from "./proxy.ts";

const PAPER = ["method.convection=hll", "method.basis=local"];
const IMPLICIT = ["method.maxwell=implicit"];
const CFL = ["time={end = 0.6, cfl = 0.5}", "output.every=0.4"];

const CASES = [
  ["1D, polynomial, Scheme II", plasma([17], CFL), [1, 2, 3, 4]],
  ["1D, hll, Scheme I", plasma([5], [...PAPER, ...IMPLICIT]), [2, 4]],
  ["2D, hll, Scheme II", plasma([11, 7], [...PAPER, ...CFL, "method.integrator=rk2"]), [1, 3, 4]],
  ["2D, sixth order, Scheme I", plasma([7, 13], [...IMPLICIT, "method.space_order=6"]), [2, 3]],
  ["3D, polynomial, Scheme II", plasma([5, 7, 3]), [2, 4]],
  ["3D, hll, Scheme I", plasma([3, 5, 7], [...PAPER, ...IMPLICIT]), [3]],
];

Deno.test("four node processes serve one run after another", async (t) => {
  await using server = await startNatsServer();
  await using folder = await scratch();
  await using nodes = new AsyncDisposableStack();
  const processes = await Promise.all(
    ["a", "b", "c", "d"].map(async (name) =>
      nodes.use(await nodeProcess(server.url, folder.path, name))
    ),
  );
  const nats = { url: server.url };
  let stores = 0;
  const store = () => `${folder.path}/${stores++}.zarr`;
  const check = async (c, reference, options) => {
    const result = await runOnCluster(c, { nats, out: store(), ...options });
    assert.equal(result.nodes.length, options.nodes);
    await assertSameBits(result.location, reference);
    return result;
  };

  for (const [name, c, counts] of CASES) {
    await t.step(`${name}: ${counts.join(", ")} nodes give the bits of one thread`, async () => {
      const reference = await runAlone(c, store());
      for (const nodes of counts) await check(c, reference, { nodes });
    });
  }

  await t.step("so does a face larger than 1 MiB", async () => {
    // 2 layers of 151 cells with 455 coefficients of 8 bytes are 1.05 MiB for each species.
    const c = plasma([11, 151], ["method.order=12", "time.end=0.04"]);
    const result = await check(c, await runAlone(c, store()), { nodes: 2, tile: [6, 151] });
    assert.ok(result.nodes[0].traffic.bytes > 4 * 2 ** 20 * result.step);
  });

  const reference = await runAlone(LONG, store());
  await t.step("two runs share the server, and a third waits its turn", async () => {
    const other = plasma([7, 5], ["time.end=2", "output.every=1"]);
    const otherReference = await runAlone(other, store());
    await Promise.all([
      check(LONG, reference, { nodes: 2 }),
      check(other, otherReference, { nodes: 2 }),
      check(other, otherReference, { nodes: 3 }),
    ]);
  });

  await t.step("status lists the nodes and the runs", async () => {
    const { code, stdout } = await larmor(["status", "--nats", server.url]);
    assert.equal(code, 0);
    for (const name of "abcd") assert.match(stdout, new RegExp(`^${name} +1 .* idle$`, "m"));
    assert.match(stdout, /^plasma +3 of 3 +t = 2 of 2 \(100%\) .* finished$/m);
    const run = JSON.parse((await larmor(["status", reference, "--json"])).stdout);
    assert.deepEqual([run.status, run.alive, run.time, run.frames], ["finished", false, 6, 21]);
  });

  await t.step("SIGTERM ends an idle node", async () => {
    processes[0].signal("SIGTERM");
    assert.equal((await processes[0].status).code, 0);
    const { nodes } = JSON.parse((await larmor(["status", "--nats", server.url, "--json"])).stdout);
    assert.deepEqual(nodes.map(({ name }) => name), ["b", "c", "d"]);
  });

  await t.step("malformed messages disturb no node and no run", async () => {
    const random = seededRandom(3);
    const connection = await connectNats(nats);
    let sent = 0;
    const spoil = (_, { subject, data }) => {
      if (random() > (subject.startsWith("$KV") ? 0.3 : 0.01)) return;
      const noise = Uint8Array.from({ length: 200 * random() }, () => 256 * random());
      const wrongType = new TextDecoder().decode(data).replace(
        /"(generation|threads)":/,
        '"$1":[],"_":',
      );
      for (const bad of [noise, data.subarray(0, 50 * random()), "null", "{}", wrongType]) {
        if (bad === wrongType && !subject.startsWith("$KV")) continue;
        sender.publish(subject, bad);
        sent++;
      }
    };
    const sender = await connectNats(nats);
    // What the second connection sends comes back here too, and is left alone.
    const genuine = (callback) => (error, message) => {
      const text = new TextDecoder().decode(message.data);
      const whole = text.startsWith("LARM") ? text.length > 56 : /^{"protocol".*}$/.test(text);
      if (whole && !text.includes('"_"')) callback(error, message);
    };
    for (const subject of ["larmor.link.>", "$KV.larmor.>"]) {
      connection.subscribe(subject, { callback: genuine(spoil) });
    }
    await connection.flush();
    await check(LONG, reference, { nodes: 3 }).finally(async () => {
      await connection.close();
      await sender.close();
    });
    assert.ok(sent > 50);
  });
});
