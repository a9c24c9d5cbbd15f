import assert from "node:assert/strict";
import { loadCase } from "../../src/case/load.ts";
import { openStore } from "../../src/store/reader.ts";
import { readSweep } from "../../src/store/sweep_manifest.ts";
import { runSweep } from "../../src/sweep/sweep.ts";
import { rippleFolder } from "../batch/ripple.ts";
import { larmor } from "../cli/larmor.ts";
import { assertSameBits, runAlone } from "../cluster/harness.ts";

async function setUp() {
  const folder = await rippleFolder();
  const out = `${folder.path}/scan`;
  async function sweep(vary: string, options = {}) {
    const started: string[] = [];
    const { members } = await runSweep(folder.file, {
      out,
      vary: [vary],
      set: [],
      threads: 2,
      signal: new AbortController().signal,
      onEvent: ({ member, state }) => state === "started" && started.push(member),
      onNotice() {},
      ...options,
    });
    return { started, statuses: members.map(({ status }) => status) };
  }
  return { ...folder, out, sweep };
}

Deno.test("a sweep gives the bits of single runs, and a repeat runs only what is new", async () => {
  await using scan = await setUp();
  assert.deepEqual((await scan.sweep("constants.k=0.4,0.5")).started, ["k=0.4", "k=0.5"]);
  const c = await loadCase(scan.file, { set: ["constants.k=0.4"] });
  await assertSameBits(`${scan.out}/k=0.4`, await runAlone(c, `${scan.path}/alone`));

  assert.deepEqual(await scan.sweep("constants.k=0.3,0.4"), {
    started: ["k=0.3"],
    statuses: ["finished", "finished"],
  });
  const { members } = (await readSweep(scan.out))!;
  assert.deepEqual(members.map(({ name }) => name), ["k=0.4", "k=0.5", "k=0.3"]);

  const set = ["constants.amplitude=0.01"];
  await assert.rejects(scan.sweep("constants.k=0.2,0.4", { set }), /InputError: .*amplitude/s);
  await assert.rejects(scan.sweep("constants.amplitude=0.1"), /holds a sweep over constants.k/);
  assert.deepEqual((await readSweep(scan.out))!.members, members);
  assert.deepEqual((await scan.sweep("constants.k=0.4", { set, overwrite: true })).started, [
    "k=0.4",
  ]);
  const { attributes } = await openStore(`${scan.out}/k=0.4`);
  assert.deepEqual([attributes.status, attributes.case.constants.amplitude], ["finished", 0.01]);
});

Deno.test("one bad member, or a taken destination, is refused before anything is written", async () => {
  await using scan = await setUp();
  const faults = {
    "constants.amplitude=0.1,2": /amplitude=2.*density/s,
    "constants.kk=1,2": /did you mean "k"/,
    "domain.cells=[16],[0]": /domain.cells/,
  };
  for (const [vary, message] of Object.entries(faults)) {
    await assert.rejects(scan.sweep(vary), { name: "InputError", message });
  }
  await assert.rejects(scan.sweep("constants.k=1", { out: scan.path }), /is not empty/);
  assert.deepEqual([...Deno.readDirSync(scan.path)].map(({ name }) => name), ["ripple.toml"]);
  await runAlone(await loadCase(scan.file), scan.out);
  await assert.rejects(scan.sweep("constants.k=1", { overwrite: true }), /holds a run/);
});

Deno.test("a stopped sweep starts no more members, and goes on when repeated", async () => {
  await using scan = await setUp();
  const stop = new AbortController();
  const onEvent = ({ state }) => state === "finished" && stop.abort();
  const stopped = await scan.sweep("constants.k=1,2", { threads: 1, signal: stop.signal, onEvent });
  assert.deepEqual(stopped.statuses, ["finished", "not started"]);
  assert.deepEqual((await scan.sweep("constants.k=1,2")).started, ["k=2"]);
});

Deno.test("a member that blows up fails alone, and the table says so", async () => {
  await using scan = await setUp();
  const set = [
    "method.order=8",
    "method.filter=false",
    "method.basis=local",
    "time.end=60",
    "output.every=30",
  ];
  const { code, stdout, stderr } = await larmor([
    ...["sweep", scan.file, "--out", scan.out, "--vary", "constants.amplitude=0.99,0"],
    ...set.map((one) => `--set=${one}`),
  ]);
  assert.equal(code, 1, stderr);
  assert.match(stdout, /^constants.amplitude +status +time +steps +energy_error +store\n/);
  assert.match(stdout, /\n0.99 +failed .*\n0 +finished +60 +\d+ +\S+ +amplitude=0\n$/);
  assert.match(stderr, /error: amplitude=0.99: .*electrons/);
});
