// Each warning of the start is true, and following its advice helps.
import assert from "node:assert/strict";
import { buildCase, loadCase } from "larmor";
import { prepare } from "../../src/setup/prepare.ts";
import { electrons, HALO, maxwellian } from "../../validation/linear/examples.ts";
import { caseOf, envelopeError } from "../../validation/linear/follow.ts";
import { runTemporarily } from "../../validation/simulate.ts";

const warningsOf = (data, set = []) => prepare(buildCase(data, { set })).warnings;

/** The override that the case's one warning names, which must leave no warning. */
function advice(data, set, pattern) {
  const warnings = warningsOf(data, set);
  assert.equal(warnings.length, 1, `${warnings}`);
  assert.match(warnings[0], pattern);
  const override = /; set (\S+ = .*)$/.exec(warnings[0])[1];
  assert.deepEqual(warningsOf(data, [...set, override]), []);
  return override;
}

async function linearError(trial, set = []) {
  await using run = await runTemporarily(caseOf(trial), ["output.every=" + trial.end / 4, ...set]);
  return await envelopeError(run, trial);
}

/** From more than five times the survey's tolerance to within it. */
async function assertHelps(trial, set, pattern) {
  const override = advice(caseOf(trial), set, pattern);
  const errors = [await linearError(trial, set), await linearError(trial, [...set, override])];
  assert(errors[0] > 0.1 && errors[1] < 0.02, `${errors}`);
}

const line = { seed: 1e-6, cells: 10, velocityDimensions: 1, model: "ampere" };

function box(length, profiles, fields = {}) {
  return {
    domain: { length, cells: length.map(() => 20) },
    species: [{
      name: "e",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: 1, temperature: 1, ...profiles }],
    }],
    fields: { model: "poisson", ...fields },
    time: { end: 4 },
  };
}

Deno.test("a profile that does not join up is named, with a box in which it does", () => {
  const cases = [
    [box([10], { density: "1 + 0.5*cos(0.5*x)" }), /0.density does not .* along x.* \[12.5664\]/],
    [box([6.2], { velocity: ["1e-9*sin(x)"] }), /velocity does not .* \[6.28319\]/],
    [box([1], { temperature: "1 + 0.1*sin(3*x)" }), /temperature does not .* \["reflect"\]/],
    [box(["pi"], { density: "1 + 0.1*sin(x)" }), /the slope of .*density/],
    [box(["2*pi", 7], { density: "2 + sin(x)*sin(y)" }), /along y.* \[6.28\d+, 6.28319\]/],
    [box([4, 4], { density: "2 + tanh(y - 2)" }), /along y.* \["periodic", "reflect"\]/],
  ];
  for (const [data, pattern] of cases) advice(data, [], pattern);
});

Deno.test("profiles that join up, or need not, draw no such warning", () => {
  const bunch = { density: "exp(-(x - 10)^2/6)", velocity: ["0.01*x"] };
  const cases = [
    box(["2*pi"], { density: "1 + 1e-11*cos(x + 1)" }),
    box([20], bunch),
    box([10], { density: "if(x > 5, 1, 0.5)" }),
    box([10], { density: "1 + 1e-6*noise(1)" }),
    { ...box([1], { density: "1 + x" }), domain: { length: [1], cells: [1] } },
    {
      ...box([1], { density: "1 + x" }),
      domain: { length: [1], cells: [9], boundaries: ["reflect"] },
    },
  ];
  for (const data of cases) assert.doesNotMatch(warningsOf(data).join(), /join up/);
});

Deno.test("in the box advised, a profile runs without being too rough for the grid", async () => {
  const data = box([10], { density: "1 + 0.1*cos(0.5*x)" });
  const shortWaves = async (set) => {
    await using run = await runTemporarily(data, ["time.end=0.5", "output.every=0.5", ...set]);
    const n = await run.frame("density", 0.5, 0);
    const at = (i) => n.at(i % n.length);
    return Math.hypot(
      ...n.map((_, i) => at(i + 2) - 4 * at(i + 1) + 6 * at(i) - 4 * at(i - 1) + at(i - 2)),
    );
  };
  assert(await shortWaves([advice(data, [], /join up/)]) < 0.1 * await shortWaves([]));
});

Deno.test("a step too long for the initial light waves is named, with one that is not", async () => {
  const light = (set) => ({
    ...box(["2*pi/10"], { temperature: 1e-4 }, {
      model: "maxwell",
      E: [0, "1e-6*cos(10*x)", 0],
      B: [0, 0, "1e-6*10/sqrt(101)*cos(10*x)"],
    }),
    method: { order: 6, basis: "uniform", ...set },
    time: { end: 1 },
    output: { every: 1 },
  });
  const error = async (data, set) => {
    await using run = await runTemporarily(data, set);
    const field = await run.frame("E_y", 1);
    const exact = (i) => Math.cos(2 * Math.PI * (i + 0.5) / 20 - Math.sqrt(101));
    return Math.max(...field.map((value, i) => Math.abs(1e6 * value - exact(i))));
  };
  const implicit = light({ maxwell: "implicit" });
  const override = advice(implicit, [], /light waves .* frequency of 10 comes out .* too low/);
  assert(await error(implicit, []) > 0.5);
  assert(await error(implicit, [override]) < 0.02);
  advice(light({}), ["domain.cells=[8]"], /too high/);
});

Deno.test("a field that its current holds in place draws no warning about light", () => {
  const sheet = box(["2*pi/10"], { velocity: [0, "0.01*cos(10*x)"], temperature: 0.01 }, {
    model: "maxwell",
    B: [0, 0, "1e-3*sin(10*x)"],
  });
  const set = ["method.maxwell=implicit", "time.cfl=0.9", "output.every=4", "domain.cells=[8]"];
  assert.deepEqual(warningsOf(sheet, set), []);
  const reversed = warningsOf(sheet, [...set, 'fields.B.2="-1e-3*sin(10*x)"']);
  assert.match(reversed.join(), /light waves/);
});

Deno.test("a seed that rounding spoils is named, with a factor that is enough", async () => {
  const trial = { ...line, plasma: electrons(0.3, maxwellian(1, 0, 1, 1)), seed: 2e-15, end: 10 };
  const [warning] = warningsOf(caseOf(trial));
  const factor = Number(/maxwellian.0.density.*rounding.* make it (\S+) times/.exec(warning)[1]);
  const stronger = { ...trial, seed: factor * trial.seed };
  assert.deepEqual(warningsOf(caseOf(stronger)), []);
  assert(await linearError(trial) > 0.02 && await linearError(stronger) < 0.02);
});

Deno.test("an order that cannot resolve a core within its halo is named", () =>
  assertHelps({ ...line, plasma: HALO, end: 40 }, ["method.order=32"], /narrowest Maxwellian/));

Deno.test("an order that blurs a cold beam is named, if the run is long enough to notice", async () => {
  for (const [density, heat] of [[0.01, 2e-5], [0.05, 1e-6], [0.02, 1e-10]]) {
    const bulk = maxwellian(1 - density, 0.2, 6e-4);
    const plasma = electrons(0.8, bulk, maxwellian(density, -0.05, heat, 1));
    const [long, short] = [150, 15].map((end) => ({ ...line, seed: 1e-9, plasma, end }));
    await assertHelps(long, ["method.order=32"], /narrowest Maxwellian/);
    assert.deepEqual(warningsOf(caseOf(short), ["method.order=32"]), []);
    assert(await linearError(short, ["method.order=32"]) < 0.02);
  }
});

Deno.test("an order too short for a symmetric basis starts uniform, and warns if that is wrong", async () => {
  const set = ["method.order=10"];
  const { case: vortex, warnings } = prepare(await loadCase("orszag-tang", { set }));
  assert.deepEqual([vortex.species.map(({ basis }) => basis), warnings], [["auto", "auto"], []]);
  advice(caseOf({ ...line, plasma: HALO, end: 40 }), set, /order 10 leaves out/);
});

Deno.test("a fixed basis that cannot hold beams or a halo is named", async () => {
  const plasma = electrons(0.15, maxwellian(0.5, 8, 1, 1), maxwellian(0.5, -8, 1));
  const data = caseOf({ ...line, plasma, end: 30 });
  assert.match(
    warningsOf(data, ["method.basis=local", "method.order=16"]).join(),
    /leaves out .*basis = "auto"/,
  );
  const trial = {
    ...line,
    plasma: electrons(0.15, maxwellian(0.99, 0, 1, 1), maxwellian(0.01, 0, 50)),
    end: 60,
  };
  await assertHelps(
    trial,
    ["output.coefficients=true"],
    /output.coefficients/,
  );
});

Deno.test("an order that would damp waves across B is named, in either basis", async () => {
  const across = (k) => ({
    ...line,
    plasma: {
      ...electrons(k, maxwellian(1, 0, 0.04, 1)),
      magnetic: { uniform: [0, 0, 1], ripple: [[0, 0], [0, 0]] },
    },
    end: 8 * Math.PI,
    velocityDimensions: 2,
    model: "maxwell",
  });
  await assertHelps(
    across(5),
    ["method.basis=uniform", "method.order=8", "method.space_order=6", "time.step=0.02"],
    /come back/,
  );
  advice(caseOf(across(15)), ["method.basis=symmetric", "method.order=40"], /come back/);
  assert.deepEqual(warningsOf(caseOf({ ...across(15), end: 2 }), ["method.order=40"]), []);
});

Deno.test("the other warnings of the start name a value that ends them", async () => {
  advice(box(["2*pi"], { density: "1 + 0.1*cos(6*x)" }), [], /from one cell to the next/);
  advice(await loadCase("landau", { set: ["constants.k=0.001"] }), ["time.step=1"], /poorly/);
  const vortex = await loadCase("paper/orszag-tang", { set: ["domain.cells=[12,12]"] });
  advice(vortex, ["time.cfl=0.9"], /HLL in 2/);
});

Deno.test("noise across B gets the orders of its wave with 8 cells", () => {
  const orderFor = (density) => {
    const data = box(["2*pi"], { density, temperature: [0.01, 0.01] }, {
      model: "maxwell",
      B: [0, 0, 0.5],
    });
    return prepare(buildCase(data, { set: ["domain.cells=[128]"] })).case.species[0].order;
  };
  const [noisy, short, long] = ["noise(1)", "cos(16*x)", "cos(x)"].map((ripple) =>
    orderFor(`1 + 1e-6*${ripple}`)
  );
  assert(noisy >= short && short > 2 * long, `${[noisy, short, long]}`);
});

Deno.test("a distribution given by a formula must join up too", async () => {
  const kappa = await loadCase("kappa-waves");
  assert.deepEqual(warningsOf(kappa), []);
  advice(kappa, ["domain.length=[18]"], /distribution does not join up/);
});
