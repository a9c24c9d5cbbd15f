import assert from "node:assert/strict";
import * as fc from "fast-check";
import { stringify } from "smol-toml";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { larmor, ROOT, spawnLarmor } from "../cli/larmor.ts";
import { bits, checkpoints, files, line, plane, reference, run, scratch } from "./harness.ts";

function doomedRun(...args: string[]) {
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--config", `${ROOT}deno.json`, `${ROOT}tests/run/doomed_run.ts`, ...args],
    env: { NO_COLOR: "1" },
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

async function readUntil(stream: ReadableStream<Uint8Array>, pattern: RegExp) {
  let text = "";
  for await (const bytes of stream.values({ preventCancel: true })) {
    if (pattern.test(text += new TextDecoder().decode(bytes))) return;
  }
  assert.fail(`the output ended without ${pattern}: ${text}`);
}

/** Where a kill may fall, and among how many such changes. */
const MOMENTS: [string, number][] = [
  ["^write .*/(density|hermite|E_x)/\\d", 30],
  ["^write .*/checkpoints/.*/\\d", 8],
  ["^write .*/commit$", 3],
  ["^delete .*/checkpoints/", 2],
  ["^write .*/(\\.z\\w+|history/.*)$", 12],
  [".", 200],
];

Deno.test("SIGKILL at 20 seeded moments leaves whole frames, and then the same bits", async () => {
  using folder = scratch();
  const c = plane("time.end=4");
  const expected = await reference(c);
  const draws = await fc.sample(fc.noBias(fc.nat(9999)), { seed: 5, numRuns: 20 });
  let readable = 0;
  // Each store is killed five times running, so kills fall in a resume's own work too.
  for (let first = 0; first < 20; first += 5) {
    const out = folder.path(`run-${first}`);
    for (let kill = first; kill < first + 5; kill++) {
      const [pattern, among] = MOMENTS[kill % MOMENTS.length];
      const tile = ["6x7", "11x4", "11x7"][draws[kill] % 3];
      const child = doomedRun(out, tile, "SIGKILL", pattern, `${1 + draws[kill] % among}`);
      const { signal, stderr } = await child.output();
      assert.equal(signal, "SIGKILL", `kill ${kill}: ${new TextDecoder().decode(stderr)}`);
      assert.ok((await checkpoints(out)).length <= 3);
      if (!await openStore(out).catch(({ name }) => assert.equal(name, "InputError"))) continue;
      await bits(out);
      assert.equal((await readStatus(out)).status, "interrupted");
      readable++;
    }
    await run(c, out, { resume: true });
    assert.deepEqual(await bits(out), expected);
    assert.equal((await checkpoints(out)).length, 2);
    const left = Object.keys(await files(out)).filter((key) => key.startsWith("writers/"));
    assert.equal(left.length, 1, `${left}`);
  }
  assert.ok(readable > 0);
});

Deno.test("a frozen run holds its store; replaced and then woken, it changes nothing", async () => {
  using folder = scratch();
  const out = folder.path("run");
  const child = doomedRun(out, "6x7", "SIGSTOP", "^write .*/density/9", "1");
  try {
    await readUntil(child.stdout, /density/);
    // Its frames would differ from those of the run that replaces it.
    const changed = plane("time.end=4", "time.cfl=0.3");
    await assert.rejects(run(changed, out, { resume: true }), /being written by another live run/);

    const path = `${out}/writers/claim-1`;
    const claim = JSON.parse(await Deno.readTextFile(path));
    await Deno.writeTextFile(path, JSON.stringify({ ...claim, heartbeat: "2020-01-01T00:00:00Z" }));
    assert.equal((await run(changed, out, { resume: true })).status, "finished");
  } catch (error) {
    child.kill("SIGKILL");
    throw error;
  }
  const before = await files(out);
  child.kill("SIGCONT");
  const [{ code }, message] = await Promise.all([child.status, new Response(child.stderr).text()]);
  await child.stdout.cancel();
  assert.equal(code, 1);
  assert.match(message, /taken over by another run/);
  assert.deepEqual(await files(out), before);
});

Deno.test("SIGTERM and SIGINT end with status 3 on a checkpoint that gives the same bits", async () => {
  using folder = scratch();
  const [file, out] = [folder.path("line.toml"), folder.path("run")];
  const { name: _, ...endless } = line(
    "time.end=1e5",
    "output.every=5",
    "output.checkpoint_every=5",
  );
  await Deno.writeTextFile(file, stringify(endless));
  for (const signal of ["SIGTERM", "SIGINT"] as const) {
    const child = spawnLarmor(["run", file, "--out", out, "--resume", "--json"]);
    await readUntil(child.stdout, /"progress"/);
    child.kill(signal);
    await Promise.all([Array.fromAsync(child.stdout), Array.fromAsync(child.stderr)]);
    assert.equal((await child.status).code, 3);
    const { status, alive, step, checkpoint } = await readStatus(out);
    assert.deepEqual([status, alive, checkpoint?.step], ["stopped", false, step]);
  }
  // The steps lead to frame times, so the new end must be one of them.
  const end = `time.end=${5 * Math.ceil((await readStatus(out)).time / 5) + 5}`;
  assert.equal((await larmor(["run", file, "--out", out, "--resume", "--set", end])).code, 0);
  assert.deepEqual(await bits(out), await reference((await openStore(out)).attributes.case));
});
