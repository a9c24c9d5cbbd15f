import assert from "node:assert/strict";
import { decode } from "fast-png";
import { fitStore } from "../../src/analysis/fit_store.ts";
import { openBackend } from "../../src/store/location.ts";
import { writeManifest } from "../../src/store/sweep_manifest.ts";
import { larmor } from "../cli/larmor.ts";
import { BUCKET, startS3Server } from "../s3/s3_server.ts";
import { LANDAU, run, scratch, serve } from "./runs.ts";

/** The least damped root of the Langmuir dispersion relation at k = 0.5. */
const THEORY = { rate: -0.1533594669, frequency: 1.4156618886 };

const cwd = scratch();
const store = await run(LANDAU, `${cwd}/sweep/done`);
await writeManifest(await openBackend(`${cwd}/sweep`), {
  keys: ["constants.k"],
  members: [
    { name: "done", values: { "constants.k": "0.5" } },
    { name: "waiting", values: { "constants.k": "0.6" } },
  ],
});

function assertLandau({ rate, frequency }) {
  assert.ok(Math.abs(rate / THEORY.rate - 1) < 0.005, `rate ${rate}`);
  assert.ok(Math.abs(frequency / THEORY.frequency - 1) < 0.002, `frequency ${frequency}`);
}

function bytesIn(folder) {
  return [...Deno.readDirSync(folder)].reduce((sum, { name, isDirectory }) => {
    const path = `${folder}/${name}`;
    return sum + (isDirectory ? bytesIn(path) : Deno.statSync(path).size);
  }, 0);
}

Deno.test("an energy and a Fourier mode both give Landau's rate and frequency", async () => {
  const args = [
    "fit",
    "sweep/done",
    "--quantity",
    "electric",
    "--from",
    "6",
    "--to",
    "19",
    "--json",
  ];
  const fit = JSON.parse((await larmor(args, { cwd })).stdout);
  assertLandau(fit);
  assert.deepEqual([fit.from, fit.to, fit.method, fit.warnings], [6, 19, "maxima", []]);
  assertLandau(await fitStore(store, { quantity: "density", mode: [1], from: 6 }));
  await assert.rejects(fitStore(store, { quantity: "E_x", mode: [17] }), /up to half its cells/);
  await assert.rejects(fitStore(store, { quantity: "electric", mode: [1] }), /is an energy/);
  await assert.rejects(fitStore(store, { quantity: "magnetic" }), /is zero/);
});

Deno.test("frames too far apart for the wave are flagged, and only those", async () => {
  const sparse = await run(LANDAU, `${cwd}/sparse`, { set: ["output.every=2"] });
  const request = { quantity: "E_x", from: 4 };
  assert.match((await fitStore(sparse, request)).warnings[0], /aliased/);
  assert.deepEqual((await fitStore(store, request)).warnings, []);
});

Deno.test("a sweep over HTTP gives a row for each member, also a missing one", async () => {
  await using server = serve(cwd);
  const { stdout } = await larmor(["fit", `${server.address}/sweep`, "--from", "6", "--json"]);
  const [done, waiting] = JSON.parse(stdout);
  assertLandau(done);
  assert.deepEqual(waiting.values, { "constants.k": "0.6" });
  assert.ok(waiting.rate === null && waiting.error.includes("waiting"));
});

Deno.test("plotting one frame of a hundred over HTTP fetches under 5% of the store", async () => {
  // With no distributions in it, the store is as small as it gets beside its metadata.
  const set = ["output.marginals=[]", "output.coefficients=false", "domain.cells=[128]"];
  const plain = await run(
    { ...LANDAU, method: { order: 20 }, time: { end: 19.8 } },
    `${cwd}/plain`,
    { set },
  );
  assert.equal(plain.times.length, 100);
  await using server = serve(cwd);
  const args = ["plot", `${server.address}/plain`, "--quantity", "E_x", "--time", "10"];
  const { code, stderr } = await larmor([...args, "--out", "new/frame.png"], { cwd });
  assert.equal(code, 0, stderr);
  assert.ok(decode(Deno.readFileSync(`${cwd}/new/frame.png`)).width > 600);
  const share = server.sent.bytes / bytesIn(`${cwd}/plain`);
  assert.ok(share > 0 && share < 0.05, `fetched ${share} of the store`);
});

Deno.test("a run in a bucket is plotted as SVG", async () => {
  await using server = await startS3Server();
  const [location, env] = [`s3://${BUCKET}/run`, server.env];
  await larmor(["run", "landau", "--set", "time.end=1", "--out", location], { env });
  const { code, stderr } = await larmor(["plot", location, "--out", "svg/run.svg"], { cwd, env });
  assert.equal(code, 0, stderr);
  assert.match(Deno.readTextFileSync(`${cwd}/svg/run.svg`), /^<svg .*>field energy</);
});

Deno.test("the history as CSV keeps every step and every bit", async () => {
  const { stdout } = await larmor(["export", "sweep/done"], { cwd });
  const [head, ...rows] = stdout.trimEnd().split("\n").map((line) => line.split(","));
  const { scalars, species } = await store.history();
  const column = (name) => Float64Array.from(rows, (row) => Number(row[head.indexOf(name)]));
  assert.equal(head[0], "time");
  assert.deepEqual(column("electric_x"), scalars.electric_x);
  assert.deepEqual(column("kinetic_electrons"), species.kinetic[0]);
});

Deno.test("bad input exits 2 with its cause, and writes nothing", async () => {
  const refusals = [
    [["plot", "sweep/done", "--out", "a.pdf"], /must end in .png or .svg/],
    [["report", "sweep", "--out", "a.html"], /is a sweep.*\/done/],
    [["export", "nowhere"], /nowhere/],
  ];
  for (const [args, message] of refusals) {
    const { code, stdout, stderr } = await larmor(args, { cwd });
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }
  assert.ok([...Deno.readDirSync(cwd)].every(({ isDirectory }) => isDirectory));
});
