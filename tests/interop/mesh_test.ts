import assert from "node:assert/strict";
import { countTraffic } from "../../bench/model_inputs.ts";
import { byteCounts } from "../../bench/scaling_model.ts";
import { loadCase } from "../../src/case/load.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { natsServerProgram } from "../cluster/nats_server.ts";
import { inNamespaces } from "./network.ts";

/** 16 x 16 cells for each rank. */
const GRIDS = { 4: [32, 32], 8: [64, 32], 16: [64, 64] };
const SETTINGS = ["method.order=12", "time.step=1e-3", "time.end=1e3", "output.every=1e3"];

Deno.test("the bytes through a job's busiest server and link do not grow with its size", async () => {
  Deno.env.set("LARMOR_NATS_SERVER", natsServerProgram());
  const traffic = await countTraffic(await loadCase("orszag-tang", { set: SETTINGS }));
  const count = async (ranks, servers) => {
    const set = [...SETTINGS, `domain.cells=[${GRIDS[ranks]}]`];
    const scene = new URL("./mesh_scene.ts", import.meta.url);
    const counted = await inNamespaces(scene, [`${ranks}`, servers, ...set]);
    assert.equal(counted.servers, servers === "mesh" ? ranks : 1);
    const c = prepare(await loadCase("orszag-tang", { set })).case;
    const model = byteCounts(c, ranks, traffic, servers === "mesh");
    for (const key of ["server", "link"]) {
      const [bytes, expected] = [counted[key], model[key]].map((count) => Math.round(count / 1e3));
      console.log(
        `${ranks} ranks, ${servers}: ${key} ${bytes} kB a step, by the model ${expected}`,
      );
      // The model leaves out headers, reductions and heartbeats.
      assert.ok(bytes > 0.9 * expected && bytes < 1.3 * expected);
    }
    return counted;
  };
  const four = await count(4, "mesh");
  for (const ranks of [8, 16]) {
    const { server, link } = await count(ranks, "mesh");
    assert.ok(server < 1.5 * four.server && link < 1.5 * four.link);
  }
  // Behind a firewall the job still runs, on one server.
  assert.ok((await count(4, "one")).link > 1.5 * four.link);
});
