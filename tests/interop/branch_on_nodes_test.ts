import assert from "node:assert/strict";
import { stringify } from "smol-toml";
import { runOnCluster } from "../../src/cluster/coordinator/run.ts";
import { larmor } from "../cli/larmor.ts";
import { line, run, scratch } from "../run/harness.ts";
import { assertSameBits, nodeHere } from "../cluster/harness.ts";
import { natsServerProgram, startNatsServer } from "../cluster/nats_server.ts";

Deno.test("--from runs on nodes, which read only a store that they are allowed", async () => {
  using folder = scratch();
  const from = folder.path("parent");
  await run(line("time.end=0.6"), from);
  const c = line("time.end=1", "domain.cells=[20]", "method.order=10");
  const { name: _, ...settings } = c;
  await Deno.writeTextFile(folder.path("line.toml"), stringify(settings));
  const { code, stderr } = await larmor(
    ["run", "line.toml", "--from=parent", "--from-time=0.6", "--nodes=2", "--threads=1"],
    { cwd: folder.path(), env: { LARMOR_NATS_SERVER: natsServerProgram() } },
  );
  assert.equal(code, 0, stderr);
  assert.match(stderr, /the run begins at t = 0.6/);
  await assertSameBits(
    folder.path("line.zarr"),
    (await run(c, folder.path("alone"), { from })).location,
  );

  await using server = await startNatsServer();
  await using _node = await nodeHere(server.url, folder.path("allowed"), "a");
  await assert.rejects(
    runOnCluster(c, { nats: { url: server.url }, out: folder.path("allowed/run"), from }),
    /parent is not under .*choose another --from/,
  );
});
