import assert from "node:assert/strict";
import { Registry } from "../../src/cluster/membership/registry.ts";
import { PROTOCOL, randomId } from "../../src/cluster/protocol.ts";
import { pause } from "../../src/cluster/waiting.ts";
import { beginAttempt } from "../../src/sweep/attempts.ts";
import { workSubject } from "../../src/sweep/queue.ts";
import { sideBySide } from "../cluster/harness.ts";
import { openScan } from "./scan.ts";

const statuses = ({ members }) => members.map(({ status }) => status);

const ENDINGS = {
  async "whose only nodes are of another version, and names them"() {
    await using scan = await openScan();
    const old = { protocol: PROTOCOL, version: "0.0.1", id: randomId(), name: "old" };
    const registry = new Registry(scan.connection);
    const beat = setInterval(() => registry.put("node", old), 200);
    await assert.rejects(
      scan.sweep({ waitSeconds: 1 }),
      /node old cannot run the sweep: .* 0\.0\.1/,
    )
      .finally(() => clearInterval(beat));
    assert.equal(await scan.queued(), 0);
  },

  async "with a member that three nodes have died of, and runs the others"() {
    await using scan = await openScan();
    const sweeping = scan.sweep();
    while (await scan.queued() < 2) await pause(50);
    // What nodes that die leave behind; those of the second member died from several checkpoints.
    const attempt = (member, step) => beginAttempt(scan.manager, { sweep: scan.out, member }, step);
    for (const step of [0, 0, 0]) assert.ok(await attempt("k=0.4", step));
    for (const step of [5, 5, 5, 0, 0]) assert.ok(await attempt("k=0.5", step));
    await using _ = await scan.node("last");
    const result = await sweeping;
    assert.deepEqual(statuses(result), ["failed", "finished"]);
    assert.match(result.members[0].message, /3 attempts from one checkpoint/);
    assert.equal(await scan.queued(), 0);
  },

  async "whose command and store are gone, and leaves the queue"() {
    await using scan = await openScan();
    const limits = { threads: 1, waitSeconds: 0, stallSeconds: 60 };
    const left = [{ member: "gone", memory: 1 }, { member: "huge", memory: 1e18 }];
    for (const { member, memory } of left) {
      const work = { sweep: scan.out, member, memory, case: {}, ...limits };
      await scan.manager.jetstream().publish(workSubject(scan.out, member), JSON.stringify(work));
    }
    await using node = await scan.node("only");
    await node.log.until(/dropping gone .* does not see/);
    await node.log.until(/dropping huge .* needs/);
    while (await scan.queued() > 0) await pause(50);
  },
};

Deno.test("a sweep ends", (t) => sideBySide(t, ENDINGS));
