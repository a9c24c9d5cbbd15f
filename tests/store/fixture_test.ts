// These runs were stopped between two frames. format-1/ and format-1-plane/ are of version 0.1.0: one
// in 1D, and one in 2D with the paper's method. format-2/ is of version 0.2.0, after a switch of basis.
// They must never be regenerated: they stand for the stores that users have.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { buildCase } from "../../src/case/load.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { verifyStore } from "../../src/store/verify.ts";
import { copyStore, run, scratch } from "../run/harness.ts";

const FIXTURE = fileURLToPath(new URL("format-1", import.meta.url));
const SWITCHED = fileURLToPath(new URL("format-2", import.meta.url));
const PLANE = fileURLToPath(new URL("format-1-plane", import.meta.url));

Deno.test("a store of format 1 opens", async () => {
  const store = await openStore(FIXTURE);
  assert.deepEqual([[...store.times], store.species], [[0, 0.5], ["electrons", "ions"]]);
  const { data } = await store.read("density", { time: 0, species: "electrons" });
  (await store.read("x")).data.forEach((x, cell) =>
    assert.ok(Math.abs(data[cell] - (1 + 0.05 * Math.cos(x / 2))) < 1e-12)
  );
  const { mass } = (await store.history(["mass"])).species;
  assert.equal(mass[1].length, 15);
  assert.ok(Math.abs(mass[1][14] - 4 * 4 * Math.PI) < 1e-12);
  const { status, checkpoint } = await readStatus(FIXTURE);
  assert.deepEqual([status, checkpoint?.step], ["stopped", 14]);
});

Deno.test("a 2D store of format 1 opens", async () => {
  const store = await openStore(PLANE);
  assert.deepEqual([...store.times], [0, 0.5]);
  const { data, shape } = await store.read("density", { time: 0, species: "electrons" });
  const [x, y] = [(await store.read("x")).data, (await store.read("y")).data];
  assert.deepEqual(shape, [5, 6]);
  data.forEach((density, cell) => {
    const expected = 1 + 0.05 * Math.cos(x[cell % 6] / 2) * Math.sin(y[Math.floor(cell / 6)] / 2);
    assert.ok(Math.abs(density - expected) < 1e-12);
  });
});

// A later version may split a step of the default method differently; the paper's it only rounds.
for (const [fixture, tolerance] of [[FIXTURE, 1e-4], [PLANE, 1e-11]] as const) {
  Deno.test(`${basename(fixture)} resumes, to what a new run of its case gives`, async () => {
    using folder = scratch();
    await copyStore(fixture, folder.path("resumed"));
    const old = await openStore(fixture);
    const c = buildCase(old.attributes.case);
    const { resumedFrom, errors } = await run(c, folder.path("resumed"), { resume: true });
    assert.equal(resumedFrom?.step, 14);
    assert.ok(errors.mass_error < 1e-14 && errors.energy_error < 1e-12);

    await run(c, folder.path("new"));
    const [resumed, fresh] = await Promise.all(["resumed", "new"].map(folder.path).map(openStore));
    assert.deepEqual(resumed.times, fresh.times);
    for (const name of Object.keys(old.arrays)) {
      const [before, after] = [(await old.read(name)).data, (await resumed.read(name)).data];
      assert.deepEqual(after.slice(0, before.length), before, name);
    }
    for (
      const name of ["E_x", "E_y", "B_z", "density", "current_y", "pressure_xx", "history/total"]
    ) {
      const [found, expected] = [(await resumed.read(name)).data, (await fresh.read(name)).data];
      assert.equal(found.length, expected.length);
      const worst = Math.max(...found.map((value, i) => Math.abs(value - expected[i])));
      const largest = Math.max(...expected.map(Math.abs));
      assert.ok(worst < tolerance * largest, `${name} is off by ${worst}`);
    }
  });
}

Deno.test("a store of format 2 opens, and is whole", async () => {
  const store = await openStore(SWITCHED);
  assert.deepEqual([store.attributes.format_version, [...store.times]], [2, [0, 2, 4]]);
  const { data } = await store.read("density", { time: 0, species: "electrons" });
  (await store.read("x")).data.forEach((x, cell) =>
    assert.ok(Math.abs(data[cell] - (1 + 0.2 * Math.cos(x / 2))) < 1e-12)
  );
  const switches = (await store.basisChanges()).filter(({ kind }) => kind === "switch");
  assert.deepEqual(switches.map(({ species, basis }) => [species, basis]), [[
    "electrons",
    "symmetric",
  ]]);
  const { damaged, unchecked } = await verifyStore(SWITCHED);
  assert.deepEqual([damaged, unchecked], [[], []]);
});

Deno.test("a store of format 2 resumes in its new basis, to what a new run gives", async () => {
  using folder = scratch();
  await copyStore(SWITCHED, folder.path("resumed"));
  const old = await openStore(SWITCHED);
  const c = buildCase(old.attributes.case);
  const { resumedFrom, errors } = await run(c, folder.path("resumed"), { resume: true });
  assert.deepEqual(resumedFrom, old.attributes.checkpoint);
  assert.ok(errors.mass_error < 1e-14 && errors.energy_error < 1e-12);

  await run(c, folder.path("new"));
  const [resumed, fresh] = await Promise.all(["resumed", "new"].map(folder.path).map(openStore));
  const earlier = await old.basisChanges();
  assert.deepEqual((await resumed.basisChanges()).slice(0, earlier.length), earlier);
  // A later version may switch at another step, and so differ by the error of the expansion.
  for (const name of ["E_x", "current_x", "pressure_xx"]) {
    const [found, expected] = await Promise.all(
      [resumed, fresh].map(async (store) => (await store.read(name, { time: -1 })).data),
    );
    const worst = Math.max(...found.map((value, i) => Math.abs(value - expected[i])));
    assert.ok(worst < 1e-3 * Math.max(...expected.map(Math.abs)), `${name} is off by ${worst}`);
  }
});
