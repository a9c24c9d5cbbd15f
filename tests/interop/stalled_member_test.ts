import assert from "node:assert/strict";
import { fifoAt } from "../cluster/harness.ts";
import { openScan } from "../sweep/scan.ts";

// It waits twice for the lease of a store to run out.
Deno.test("a sweep gives up a member whose store hangs in every attempt", async () => {
  await using scan = await openScan();
  const vary = ["constants.k=0.5"];
  await scan.sweep({ vary, nats: undefined, set: ["time.end=1"] });
  const [{ name }] = Deno.readDirSync(`${scan.out}/k=0.5/checkpoints`);
  using _fifo = fifoAt(`${scan.out}/k=0.5/checkpoints/${name}/fields/0.0`);
  await using node = await scan.node("only");
  const { members: [member] } = await scan.sweep({ vary, stallSeconds: 2 });
  assert.match(`${member.status}: ${member.message}`, /^failed: 3 attempts/);
  assert.equal(node.log.text.match(/k=0.5 started/g).length, 3);
});
