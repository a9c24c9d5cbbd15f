// format-1/ is a run that version 0.1.0 stopped between two frames. It must never be regenerated:
// it stands for the stores that users have.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { buildCase } from "../../src/case/load.ts";
import { openStore } from "../../src/store/reader.ts";
import { readStatus } from "../../src/store/status.ts";
import { copyStore, run, scratch } from "../run/harness.ts";

const FIXTURE = fileURLToPath(new URL("format-1", import.meta.url));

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

Deno.test("a store of format 1 resumes, to what a new run of its case gives", async () => {
  using folder = scratch();
  await copyStore(FIXTURE, folder.path("resumed"));
  const c = buildCase((await openStore(FIXTURE)).attributes.case);
  const { resumedFrom, errors } = await run(c, folder.path("resumed"), { resume: true });
  assert.equal(resumedFrom?.step, 14);
  assert.ok(errors.mass_error < 1e-14 && errors.energy_error < 1e-12);

  await run(c, folder.path("new"));
  const [resumed, fresh] = await Promise.all(["resumed", "new"].map(folder.path).map(openStore));
  assert.deepEqual(resumed.times, fresh.times);
  // A later version may round or split a step differently, so the bits need not be equal.
  for (
    const name of ["E_x", "E_y", "B_z", "density", "current_y", "pressure_xx", "history/total"]
  ) {
    const [found, expected] = [(await resumed.read(name)).data, (await fresh.read(name)).data];
    assert.equal(found.length, expected.length);
    const worst = Math.max(...found.map((value, i) => Math.abs(value - expected[i])));
    assert.ok(worst < 1e-4 * Math.max(...expected.map(Math.abs)), `${name} is off by ${worst}`);
  }
});
