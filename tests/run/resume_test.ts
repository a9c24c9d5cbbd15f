import assert from "node:assert/strict";
import { loadCase } from "../../src/case/load.ts";
import { withStoredChoices } from "../../src/run/resumed_case.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { Folder } from "../../src/store/folder.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { verifyStore } from "../../src/store/verify.ts";
import {
  bits,
  changeRecord,
  checkpoints,
  copyStore,
  files,
  line,
  plane,
  reference,
  run,
  scratch,
  stopAt,
} from "./harness.ts";
import { runOnNodes } from "./memory_link.ts";

const resume = { resume: true };

Deno.test("a stop between frames and a resume give the same bits, for every method", async () => {
  using folder = scratch();
  const out = folder.path("run");
  for (
    const method of [
      [],
      ["method.maxwell=implicit"],
      ["method.basis=local", "method.order=6"],
      ["method.convection=hll", "method.basis=local", "method.integrator=rk2"],
    ]
  ) {
    const c = plane("time.cfl=0.3", ...method);
    const stopped = await run(c, out, { overwrite: true, ...stopAt(0.51) });
    assert.equal(stopped.status, "stopped");
    assert.ok(stopped.time < 0.75);
    const resumed = await run(c, out, resume);
    assert.deepEqual(resumed.resumedFrom, { step: stopped.step, time: stopped.time });
    assert.deepEqual(await bits(out), await reference(c), `${method}`);
  }
});

Deno.test("a run goes on across other threads, tiles and nodes", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const c = plane("time.end=3");
  await run(c, out, { tile: [6, 4], ...stopAt(0.3) });
  // A stop that one node hears stops all.
  const three = await runOnNodes(c, { out, nodes: 3, tile: [4, 3], last: stopAt(0.8), ...resume });
  assert.deepEqual(three.map(({ status }) => status), ["stopped", "stopped", "stopped"]);
  await runOnNodes(c, { out, nodes: 2, tile: [11, 5], last: stopAt(1.8), ...resume });
  const last = await run(c, out, { threads: 2, tile: [2, 7], ...resume });
  assert.ok(last.resumedFrom!.time >= 1.8);
  assert.deepEqual(await bits(out), await reference(c));
});

Deno.test("repeating one command with a wall-time limit finishes the run", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const c = line("time.end=0.5", "time.step=0.0625");
  let repeats = 1;
  while ((await run(c, out, { maxWalltime: 0, ...resume })).status === "stopped") repeats++;
  assert.equal(repeats, 8);
  assert.deepEqual(await bits(out), await reference(c));

  const before = await files(out);
  const again = await run(c, out, resume);
  assert.deepEqual([again.status, again.stepsTaken, again.time], ["finished", 0, 0.5]);
  assert.deepEqual(await files(out), before);
});

Deno.test("the wall clock asks for checkpoints, and the last two are kept", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const set = ["time.end=0.5", "output.checkpoint_every=9", "output.checkpoint_minutes=1e-12"];
  const { step } = await run(line(...set, "time.step=0.0625"), out);
  assert.equal(step, 8);
  assert.deepEqual(await checkpoints(out), ["step-000000007-1", "step-000000008-1"]);
  assert.deepEqual((await readStatus(out)).checkpoint, { step: 8, time: 0.5 });
});

Deno.test("a history of several chunks is rewound and continued at any row", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const step = 2 ** -10;
  const c = line(`time.step=${step}`, "time.end=2.25", "output.checkpoint_every=9");
  // Row 1023 is the last of the first chunk.
  for (const row of [1022, 1023, 1024, 2100]) {
    assert.equal((await run(c, out, { ...resume, ...stopAt(row * step) })).step, row);
  }
  await Deno.remove(`${out}/checkpoints/${(await checkpoints(out))[1]}/commit`);
  assert.equal((await run(c, out, { ...resume, maxWalltime: 0 })).step, 1025);
  assert.ok(!("history/time/2" in await files(out)) && !("E_x/5.0" in await files(out)));
  await run(c, out, resume);
  assert.deepEqual(await bits(out), await reference(c));
});

Deno.test("a later end gives the bits of a run that went straight there", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line("time.end=1"), out);
  await run(line(), out, resume);
  const { changes, case: resolved } = (await openStore(out)).attributes;
  assert.deepEqual(await bits(out), await reference(resolved));
  assert.deepEqual(changes, [{ time: 1, key: "time.end", from: 1, to: 2 }]);
});

Deno.test("resuming a shipped case unchanged makes none of its choices anew", async () => {
  for (const name of ["landau", "two-stream", "weibel", "orszag-tang", "paper/weibel"]) {
    const c = await loadCase(name);
    const stored = JSON.parse(JSON.stringify(prepare(c).case));
    assert.deepEqual(prepare(withStoredChoices(c, stored)).case, stored, name);
  }
});

Deno.test("other output times, filter and CFL are accepted and recorded", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line("time.end=0.5", "time.cfl=0.8", "method.filter=false"), out);
  const changed = line("output.every=0.8", "time.cfl=0.4", "method.filter={rate=1,power=8}");
  // What a case leaves open stays as the stored run has it.
  delete changed.method.order;
  await run(changed, out, resume);
  const { times, attributes } = await openStore(out);
  assert.deepEqual([...times], [0, 0.25, 0.5, 0.8, 1.6, 2]);
  assert.deepEqual(attributes.case.species.map(({ order }) => order), [8, 8]);
  assert.deepEqual(attributes.changes.map(({ time, key }) => `${time} ${key}`).sort(), [
    "0.5 output.every",
    "0.5 species.0.filter",
    "0.5 species.1.filter",
    "0.5 time.cfl",
    "0.5 time.end",
  ]);
});

Deno.test("another plasma or grid is refused by name, and the store is untouched", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out);
  const before = await files(out);
  for (
    const [set, message] of [
      ["domain.cells=[16]", /domain.cells is \[16\] here, but \[13\] in the store/],
      ["constants.depth=0.1", /constants.depth is 0.1 here, but 0.05/],
      ["species.1.mass=9", /species.1.mass is 9 here, but 4/],
      ["species.1.maxwellian.0.temperature=2", /species.1.maxwellian.0.temperature/],
      ["domain.velocity_dimensions=2", /domain.velocity_dimensions is 2/],
      ["method.order=10", /species.0.order is 10 here, but 8/],
      ["method.basis=local", /species.0.basis is "local"/],
      ["method.convection=hll", /method.convection is "hll"/],
      ["output.coefficients=true", /output.coefficients is true/],
      ["output.precision=float32", /output.precision is "float32" here, but "float64"/],
      ["time.end=1", /time.end is 1, but .* has already reached t = 2/],
    ] as const
  ) await assert.rejects(run(line(set), out, resume), { name: "InputError", message });
  assert.equal(
    (await run({ ...line(), constants: { ...line().constants, unused: 1 } }, out, resume))
      .stepsTaken,
    0,
  );
  assert.deepEqual(await files(out), before);
});

type Harm = (path: string) => void;
const HARMS: Record<string, Harm> = {
  truncated: (path) => Deno.truncateSync(path, Deno.statSync(path).size >> 1),
  flipped: (path) => {
    const bytes = Deno.readFileSync(path);
    bytes[bytes.length - 9] ^= 1;
    Deno.writeFileSync(path, bytes);
  },
  missing: (path) => Deno.removeSync(path),
};

Deno.test("a resume falls back, with a warning, past damage to any kind of file", async () => {
  using folder = scratch();
  const whole = folder.path("whole");
  const expected = await reference(line());
  await run(line(), whole, { tile: [7], ...stopAt(1) });
  const [older, newest] = await checkpoints(whole);
  const keys = await new Folder(whole).list(`checkpoints/${newest}/`);
  const chunk = keys.find((key) => key.endsWith("/1.0"))!.split("/").slice(2).join("/");
  for (const file of [chunk, "checksums-0", "tails", "commit"]) {
    for (const [kind, harm] of Object.entries(HARMS)) {
      const out = folder.path(`${kind}-${file.replace("/", "-")}`);
      await copyStore(whole, out);
      harm(`${out}/checkpoints/${newest}/${file}`);
      const before = await files(`${out}/checkpoints/${newest}`);
      const { warnings, resumedFrom } = await run(line(), out, resume);
      assert.equal(resumedFrom?.step, Number(older.split("-")[1]), out);
      assert.ok(warnings.some((text) => text.includes(newest) && /damaged/.test(text)), out);
      assert.deepEqual(await bits(out), expected, out);
      assert.deepEqual(await files(`${out}/checkpoints/${newest}`), before, out);
    }
  }
});

Deno.test("damage that one node finds sends all back, and is kept until --overwrite", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out, { tile: [7], ...stopAt(1) });
  const [, newest] = await checkpoints(out);
  HARMS.flipped(`${out}/checkpoints/${newest}/species_0/1.0`);
  const [first] = await runOnNodes(line(), { out, nodes: 2, tile: [7], ...resume });
  assert.ok(first.resumedFrom!.time < 1);
  assert.match(first.warnings.join(), /is damaged, and is set aside/);
  assert.deepEqual(await bits(out), await reference(line()));

  assert.deepEqual((await run(line("time.end=3"), out, resume)).warnings, []);
  assert.deepEqual((await checkpoints(out)).slice(0, 2), [newest, `${newest}.damaged`]);
  await run(line(), out, { overwrite: true });
  assert.equal((await checkpoints(out)).length, 2);
});

Deno.test("when no checkpoint loads, a resume is refused and changes nothing", async () => {
  using folder = scratch();
  const whole = folder.path("whole");
  await run(line(), whole, { tile: [7], ...stopAt(1) });
  const names = await checkpoints(whole);
  const inEach = (file: string, harm: Harm) => (out: string) =>
    names.forEach((name) => harm(`${out}/checkpoints/${name}/${file}`));
  const removeAll = (out: string) => Deno.removeSync(`${out}/checkpoints`, { recursive: true });
  const losses = [
    removeAll,
    inEach("checksums-0", HARMS.missing),
    inEach("commit", HARMS.missing),
    inEach("commit", HARMS.truncated),
    inEach("fields/1.0", HARMS.flipped),
    (out: string) => {
      removeAll(out);
      for (const file of ["larmor-record", ".zmetadata", ".zattrs"]) {
        HARMS.missing(`${out}/${file}`);
      }
    },
  ];
  const data = async (out: string) =>
    Object.entries(await files(out)).filter(([key]) => !key.startsWith("writers/")).sort();
  const refusal = { name: "InputError", message: /cannot resume .* Its frames are kept/ };
  for (const [index, lose] of losses.entries()) {
    const out = folder.path(`${index}`);
    await copyStore(whole, out);
    lose(out);
    const before = await data(out);
    await assert.rejects(run(line(), out, resume), refusal);
    if (index === 4) {
      await assert.rejects(runOnNodes(line(), { out, nodes: 2, tile: [7], ...resume }), refusal);
    }
    assert.deepEqual(await data(out), before, out);
  }
  // The copy is completed.
  await copyStore(`${whole}/checkpoints`, folder.path("1/checkpoints"));
  assert.equal((await run(line(), folder.path("1"), resume)).resumedFrom?.time, 1);
});

/** Leaves the frames up to t = 1.5, as if the run had been killed there. */
async function killedRun(out: string, ...set: string[]) {
  await run(line(...set), out, { overwrite: true, ...stopAt(1.5) });
  await Deno.remove(`${out}/checkpoints/${(await checkpoints(out)).at(-1)}`, { recursive: true });
  await changeRecord(out, { status: "running", checkpoint: undefined });
}

Deno.test("a resume computes every frame that it deletes again", async () => {
  using folder = scratch();
  const out = folder.path("run");
  for (const schedule of ["output.checkpoint_every=1", "output.checkpoint_every=9"]) {
    await killedRun(out, schedule);
    const before = await files(out);
    await assert.rejects(run(line("time.end=1.3"), out, resume), /already reached t = 1.5/);
    assert.deepEqual(await files(out), before);

    const sparser = line("output.every=1", "time.end=3");
    await run(sparser, out, { ...resume, maxWalltime: 0 });
    await run(sparser, out, resume);
    const { times, attributes } = await openStore(out);
    assert.deepEqual([...times], [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3]);
    assert.equal(attributes.frames_due, undefined);
  }
});

Deno.test("a resume writes lost metadata again", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out);
  const expected = await bits(out);
  const all = [".zmetadata", "larmor-record", ".zattrs"];
  for (const lost of [[".zmetadata"], ["larmor-record"], all]) {
    for (const file of lost) await Deno.truncate(`${out}/${file}`);
    assert.deepEqual(await bits(out), expected);
    assert.notDeepEqual((await verifyStore(out)).damaged, []);
    await assert.rejects(run(line(), out), /already holds/);
    assert.equal((await run(line(), out, resume)).stepsTaken, 0);
    assert.deepEqual(await bits(out), expected);
    assert.deepEqual((await verifyStore(out)).damaged, []);
  }
  await Deno.remove(`${out}/checkpoints`, { recursive: true });
  await Deno.remove(`${out}/larmor-record`);
  assert.equal((await run(line(), out, resume)).stepsTaken, 0);
  assert.deepEqual(await bits(out), expected);
});

Deno.test("a vacuum, which has no species, is stored and resumed", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const c = plane("species=[]", "time.step=0.05");
  await run(c, out, stopAt(0.3));
  await run(c, out, resume);
  assert.deepEqual(await bits(out), await reference(c));
  assert.deepEqual((await (await openStore(out)).history()).species, {});
});

Deno.test("a run that never had a checkpoint says so, and starts again", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await killedRun(out, "output.checkpoint_every=9");
  const told: string[] = [];
  await run(line(), out, { ...resume, onWarning: (warning) => told.push(warning) });
  assert.match(told[0], /no checkpoint.*starts again/);
  assert.deepEqual(await bits(out), await reference(line()));
});

Deno.test("a resume deletes the frames that a killed run had stored but not yet shown", async () => {
  using folder = scratch();
  const out = folder.path("run");
  await run(line(), out, stopAt(0.3));
  await changeRecord(out, { status: "running" });
  const unseen = ["E_x/2.0", "E_x/3.0", "density/2.0.0", "density/3.1.0"];
  for (const key of unseen) await new Folder(out).put(key, Uint8Array.of(1));
  await run(line("output.every=2"), out, { ...resume, maxWalltime: 0 });
  const left = await files(out);
  assert.deepEqual(unseen.filter((key) => key in left), []);
});
