import assert from "node:assert/strict";
import { buildCase, InputError, loadCase } from "larmor";
import { converge } from "../../src/converge/converge.ts";
import { judgeEnergies } from "../../src/converge/errors.ts";
import { refine, refinementsOf } from "../../src/converge/refinements.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { larmor } from "../cli/larmor.ts";

async function inFolder(work) {
  const out = await Deno.makeTempDir();
  try {
    return await work(out);
  } finally {
    await Deno.remove(out, { recursive: true });
  }
}

const QUICK = ["domain.cells=[12]", "time.end=12", "output.every=12"];

async function study(set) {
  const c = await loadCase("landau", { set: [...QUICK, ...set] });
  return inFolder((out) => converge(c, { out, threads: 1 }));
}

for (
  const [limit, set] of Object.entries({
    grid: ["domain.cells=[6]", "method.space_order=4", "time.step=0.04"],
    order: ["method.order=8", "time.step=0.04"],
    step: ["constants.k=0.2", "time.step=0.15"],
  })
) {
  Deno.test(`converge finds that the ${limit} is the limit, and its advice helps`, async () => {
    const before = await study(set);
    assert.deepEqual([before.converged, before.limit], [false, limit]);
    const after = await study([...set, ...before.set]);
    assert(after.energies[0].wholeError < 0.5 * before.energies[0].wholeError);
    assert(after.energies[0].until >= before.energies[0].until);
  });
}

Deno.test("the estimate is the true error of a light wave", () =>
  inFolder(async (out) => {
    // The midpoint rule turns by 2 atan(dt / 2) in a step. E's energy is cos^2 of the phase, so its
    // error is the lag of the phase times sin(2 t).
    const [step, end] = [0.1, 7.25 * Math.PI];
    const vacuum = buildCase({
      domain: { length: ["2*pi"], cells: [16] },
      fields: { E: [0, "cos(x)", 0] },
      method: { maxwell: "implicit" },
      time: { end, step },
      output: { every: end },
    });
    const { energies, runs } = await converge(vacuum, { out, threads: 1 });
    assert.deepEqual(runs.map(({ name }) => name), ["base", "grid", "step"]);
    assert.deepEqual(energies.map(({ name }) => name), ["electric_y", "magnetic_fluctuation"]);
    const lag = step ** 2 / 12;
    assert(Math.abs(energies[0].wholeError / (lag * end) - 1) < 0.25, `${energies[0].wholeError}`);
    assert(Math.abs(energies[0].until - 0.01 / lag) < 3, `${energies[0].until}`);
  }));

Deno.test("a refined run that fails ends the trust, and is named", () => {
  const times = Float64Array.of(0, 1, 2, 3);
  const run = (step, ...values) => ({
    step,
    energies: [{ name: "e", values: Float64Array.from(values), noise: 0 }],
  });
  for (const failing of ["grid", "step"]) {
    const refined = new Map([["grid", run(1, 1, 1, 1, 1)], ["step", run(0.5, 1, 1, 1, 1)]]);
    refined.set(failing, run(0.5, 1, 1, NaN, NaN));
    assert.deepEqual(
      judgeEnergies(times, { space_order: 4 }, run(1, 1, 1, 1, 1), refined),
      [{ name: "e", until: 1, error: 0, wholeError: null, limit: failing }],
    );
  }
});

Deno.test("each refinement is a case that resolves more, however the settings were given", async () => {
  const name = ["species.0.name=hot electrons"];
  for (
    const set of [
      ["domain.velocity_dimensions=2", "species.0.order=[20,8]", ...name],
      ["domain.velocity_dimensions=2", "method.order=[20,8]"],
      ["method.basis=symmetric", "time.step=0.05"],
      ["output.every=0.001", "method.convection=hll"],
    ]
  ) {
    const c = await loadCase("landau", { set });
    const setup = prepare(c);
    const [grid, order, step] = refinementsOf(c, setup).map(({ set }) => prepare(refine(c, set)));
    assert.deepEqual(grid.case.domain.cells, [30]);
    assert(order.coefficients[0] > 1.4 * setup.coefficients[0]);
    assert(step.steps >= 1.5 * setup.steps);
  }
  const highest = await loadCase("landau", { set: ["method.basis=uniform", "method.order=512"] });
  assert.deepEqual(
    refinementsOf(highest, prepare(highest))[1],
    { resolution: "order", set: ["method.order=342"], isCoarser: true },
  );
});

Deno.test("a stopped study goes on, and another case is kept out of its folder", () =>
  inFolder(async (out) => {
    const c = await loadCase("landau", { set: QUICK });
    const stop = new AbortController();
    const onMember = (name) => name === "order" && stop.abort();
    assert.equal(await converge(c, { out, threads: 1, signal: stop.signal, onMember }), undefined);
    assert.deepEqual(await converge(c, { out, threads: 1 }), await study([]));
    await assert.rejects(converge(refine(c, ["time.cfl=0.1"]), { out }), InputError);
  }));

Deno.test("the command prints a table and the flags to try, or JSON", () =>
  inFolder(async (cwd) => {
    const set = [...QUICK, "domain.cells=[5]"].slice(1).flatMap((one) => ["--set", one]);
    const ask = (...flags) =>
      larmor(["converge", "landau", ...set, "--out", "a", ...flags], { cwd });
    const { code, stdout } = await ask();
    assert.equal(code, 0);
    assert.match(stdout, /^electric_x +t = [\d.]+ .* grid$/m);
    assert.match(
      stdout,
      /next: --set time.end=12 --set output.every=12 --set 'domain.cells=\[8\]'/,
    );
    assert.deepEqual(JSON.parse((await ask("--json")).stdout).set, ["domain.cells=[8]"]);
  }));
