import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { buildCase } from "../../src/case/load.ts";
import { openStore } from "../../src/store/reader.ts";
import {
  bits,
  changeRecord,
  checkpoints,
  files,
  line,
  plane,
  run,
  scratch,
  stopAt,
} from "./harness.ts";
import { runOnNodes } from "./memory_link.ts";

/** The largest difference of the last frames, as a share of the second's largest departure from its mean. */
async function misfit(location: string, reference: string, name: string, time = -1) {
  const [found, expected] = await Promise.all(
    [location, reference].map(async (one) => {
      const store = await openStore(one);
      const species = store.arrays[name].dimensions.includes("species") ? { species: 0 } : {};
      return (await store.read(name, {
        time: time < 0 ? time : store.times.indexOf(time),
        ...species,
      })).data;
    }),
  );
  const mean = expected.reduce((sum, value) => sum + value) / expected.length;
  return Math.max(...found.map((value, i) => Math.abs(value - expected[i]))) /
    Math.max(...expected.map((value) => Math.abs(value - mean)));
}

Deno.test("a branch of the same case goes on as its parent does, from any checkpoint", async () => {
  using folder = scratch();
  const [parent, out] = [folder.path("parent"), folder.path("branch")];
  for (const set of [[], ["fields.model=poisson"], ["method.basis=local"]]) {
    const c = line("time.step=0.0625", "time.end=3", ...set);
    await run(c, parent, { overwrite: true, ...stopAt(0.6) });
    await run(c, parent, { resume: true, ...stopAt(0.75) });
    const before = await files(parent);
    const notices: string[] = [];
    const onNotice = (text: string) => notices.push(text);
    const result = await run(c, `${out}-frame`, { from: parent, overwrite: true, onNotice });
    await run(c, `${out}-between`, { from: parent, fromTime: 0.7, overwrite: true });
    assert.deepEqual(await files(parent), before);
    assert.match(notices[0], /begins at t = 0.75, from a checkpoint of .*parent/);
    assert.ok(result.errors.mass_error < 1e-14 && result.errors.energy_error < 1e-13);

    const store = await openStore(`${out}-between`);
    assert.deepEqual([...store.times.slice(0, 3)], [0.625, 0.75, 1]);
    assert.deepEqual([store.attributes.origin?.step, store.attributes.progress.step], [10, 38]);
    assert.equal((await store.history(["time"])).scalars.time[0], 0.625);
    await run(c, parent, { resume: true });
    for (const name of ["E_x", "density", "heat_flux_x"]) {
      assert.ok(await misfit(`${out}-frame`, parent, name) < 1e-11, `${set} ${name}`);
      // Streaming catches up for the first frame, which changes the step by its own small error.
      assert.ok(await misfit(`${out}-between`, parent, name) < 1e-4, `${set} ${name}`);
    }
  }
});

Deno.test("in another order or basis, a branch has its parent's moments and the same future", async () => {
  using folder = scratch();
  const BASES = {
    uniform: ["method.basis=uniform", "method.order=[14,10]"],
    local: ["method.basis=local", "method.order=12"],
    symmetric: ["method.basis=symmetric", "method.order=32"],
    auto: ["method.order=16"],
  };
  const c = (basis: string, end: number) =>
    line(
      "domain.velocity_dimensions=2",
      "species.0.maxwellian.0.velocity=[0,0.3]",
      "time.step=0.05",
      `time.end=${end}`,
      ...BASES[basis],
    );
  await run(c("auto", 1.5), folder.path("straight"));
  for (
    const [from, others] of Object.entries({
      uniform: ["local", "symmetric", "auto"],
      local: ["uniform", "symmetric"],
      symmetric: ["auto"],
    })
  ) {
    await run(c(from, 1), folder.path(from));
    for (const to of others) {
      const out = folder.path(`${from}-${to}`);
      await run(c(to, 1.5), out, { from: folder.path(from) });
      const [parent, branch] = await Promise.all(
        [folder.path(from), out].map(async (one) => (await openStore(one)).history()),
      );
      for (const name of ["mass", "momentum_y", "kinetic"]) {
        const change = branch.species[name][0][0] / parent.species[name][0].at(-1)! - 1;
        assert.ok(Math.abs(change) < 1e-13, `${from} to ${to}: ${name} ${change}`);
      }
      for (const name of ["E_x", "temperature", "heat_flux_x"]) {
        const error = await misfit(out, folder.path("straight"), name);
        assert.ok(error < 0.01, `${from} to ${to}: ${name} ${error}`);
      }
    }
  }
  await assert.rejects(
    run(c("uniform", 2), folder.path("back"), { from: folder.path("symmetric") }),
    { name: "InputError", message: /"electrons" in the uniform basis.*"auto"/ },
  );
});

Deno.test("on a finer grid a branch keeps the constraints, and its bits on any layout", async () => {
  using folder = scratch();
  const c = (cells: string, ...set: string[]) =>
    plane(
      'fields.B=["0.1*sin(k*x + 2*k*y)", "-0.05*sin(k*x + 2*k*y)", 0.1]',
      "domain.velocity_dimensions=3",
      `domain.cells=${cells}`,
      "time.step=0.05",
      "output.coefficients=false",
      "output.marginals=[]",
      "time.end=0.5",
      ...set,
    );
  const from = folder.path("coarse");
  await run(c("[9,12]"), from, { tile: [4, 5], ...stopAt(0.29) });
  const fine = c("[14,18]", "method.order=6");
  const { errors } = await run(fine, folder.path("one"), { from });
  const [before, after] = await Promise.all(
    [from, folder.path("one")].map(async (one) => (await (await openStore(one)).history()).scalars),
  );
  assert.ok(errors.mass_error < 1e-14 && errors.energy_error < 1e-12 && errors.div_b_error < 1e-12);
  assert.ok(after.gauss_error[0] < Math.max(...before.gauss_error), `${after.gauss_error[0]}`);

  await run(fine, folder.path("straight"));
  for (const name of ["E_x", "B_x", "density"]) {
    assert.ok(await misfit(folder.path("one"), folder.path("straight"), name) < 0.01, name);
  }
  const out = folder.path("two");
  await runOnNodes(fine, { out, from, nodes: 2, tile: [5, 7], last: stopAt(0.35) });
  await Deno.remove(from, { recursive: true });
  await run(fine, out, { from, resume: true });
  assert.deepEqual(await bits(out), await bits(folder.path("one")));
});

Deno.test("a branch goes on in the basis that its parent has switched to", async () => {
  using folder = scratch();
  const [from, out] = [folder.path("parent"), folder.path("branch")];
  const c = (end: number, ...set: string[]) =>
    line("constants.depth=0.2", "method={}", "domain.cells=[24]", `time.end=${end}`, ...set);
  await run(c(5), from);
  const changes = await (await openStore(from)).basisChanges();
  assert.ok(changes.some(({ kind }) => kind === "switch"));
  await run(c(6), out, { from });
  const [first] = await (await openStore(out)).basisChanges();
  const last = changes.findLast(({ species }) => species === first.species);
  assert.deepEqual(first, { ...last, step: 0, time: 5, kind: "switch" });

  await run(c(6, "method.order=60", "domain.cells=[32]"), `${out}-higher`, { from });
  await run(c(6), from, { resume: true });
  assert.ok(await misfit(out, from, "E_x") < 1e-11);
  const [higher, same] = await Promise.all(
    [`${out}-higher`, out].map(async (one) =>
      (await (await openStore(one)).history(["electric_x"])).scalars.electric_x.at(-1)!
    ),
  );
  assert.ok(Math.abs(higher / same - 1) < 0.01, `${higher} ${same}`);
});

Deno.test("a branch begins from a store of format 1, and again if it lost its start", async () => {
  using folder = scratch();
  const [from, out] = [
    fileURLToPath(new URL("../store/format-1-plane", import.meta.url)),
    folder.path("run"),
  ];
  const c = buildCase((await openStore(from)).attributes.case, {
    set: ["domain.cells=[12,5]", "time.end=1"],
  });
  const { warnings } = await run(c, out, { from });
  assert.match(warnings[0], /the run that this one begins from warned: at t = 0.25 gauss_error/);
  const expected = await bits(out);
  await Deno.remove(`${out}/checkpoints`, { recursive: true });
  await changeRecord(out, { status: "running", checkpoint: undefined });
  await run(c, out, { resume: true });
  assert.deepEqual(await bits(out), expected);
});

Deno.test("a branch that cannot be what was asked for is refused, and writes nothing", async () => {
  using folder = scratch();
  const [from, out] = [folder.path("parent"), folder.path("branch")];
  await run(line(), from, stopAt(1));
  await Deno.symlink(from, folder.path("alias"));
  const before = await files(from);
  for (
    const [set, options, message] of [
      ["constants.depth=0.1", {}, /another plasma:\s+constants.depth is 0.1 here, but 0.05/],
      ["species.1.mass=9", {}, /species.1.mass is 9 here/],
      ["domain.length=[5]", {}, /domain.length/],
      ["domain.cells=[12]", {}, /coarser grid; set domain.cells to at least \[13\]/],
      ["time.end=1", {}, /give a later end/],
      ["time.end=2", { fromTime: 0.1 }, /no checkpoint up to t = 0.1, only at t = 0.6\d* and 1;/],
      ["time.end=2", { from: undefined, fromTime: 1 }, /--from-time needs/],
      ["time.end=2", { from: folder.path("none") }, /does not exist/],
      ["time.end=2", { out: folder.path("alias"), overwrite: true }, /--from and --out both name/],
    ] as const
  ) {
    await assert.rejects(run(line(set), out, { from, ...options }), {
      name: "InputError",
      message,
    });
  }
  assert.deepEqual([await files(from), await files(out)], [before, {}]);

  await run(line(), out, stopAt(0.3));
  await assert.rejects(run(line(), out, { from, resume: true }), /began from its initial state/);
  await Deno.truncate(`${from}/checkpoints/${(await checkpoints(from))[1]}/fields/0.0`, 8);
  await assert.rejects(
    run(line(), out, { from, overwrite: true }),
    /fields\/0.0 does not match.*--from-time/,
  );
});
