// Plasmas far from one warm Maxwellian, with no [method] table, against exact solutions.
import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { partition } from "../../src/domain/partition.ts";
import { nodeMemory } from "../../src/engine/capacity.ts";
import { createSolver } from "../../src/engine/solver.ts";
import { breakdown } from "../../src/scheme/diagnostics/breakdown.ts";
import { buildModel } from "../../src/scheme/model.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { openStore } from "../../src/store/reader.ts";
import { drive } from "../engine/drive.ts";
import { run, scratch } from "../run/harness.ts";

const plasma = (
  maxwellian,
  { length = "2*pi", cells = 16, end = 10, charge = -1, ...more } = {},
) => ({
  domain: { length: [length], cells: [cells] },
  species: [{ name: "e", charge, mass: 1, maxwellian }],
  fields: { model: "ampere", cancel_mean_current: true },
  time: { end },
  ...more,
});

async function stored(data) {
  const folder = scratch();
  const { warnings } = await run(buildCase(data), folder.path("run"));
  const store = await openStore(folder.path("run"));
  const frame = async (name, time) => (await store.read(name, { time })).data;
  return { ...folder, store, warnings, frame };
}

const UNIFORM = {
  "a thin beam": [{ density: 0.9995, temperature: 1 }, {
    density: 5e-4,
    velocity: [5.6],
    temperature: 1,
  }],
  "a hot halo": [{ density: 0.99, temperature: 1 }, { density: 0.01, temperature: 50 }],
  "two temperatures": [{ density: 0.5, temperature: 1 }, { density: 0.5, temperature: 1.5 }],
  "a loss cone": [{ density: 2, temperature: [1, 1] }, { density: -1, temperature: [0.5, 0.5] }],
};

for (const [label, maxwellian] of Object.entries(UNIFORM)) {
  Deno.test(`a uniform plasma stays as it is: ${label}`, async () => {
    const output = { every: 30, marginals: ["v_x"], velocity_points: 128 };
    using done = await stored(plasma(maxwellian, { length: 30, cells: 4, end: 30, output }));
    const [first, last] = [await done.frame("marginal_x", 0), await done.frame("marginal_x", 1)];
    assert(first.every((value, i) => Math.abs(value - last[i]) < 1e-12));
    assert.deepEqual(done.warnings, []);
  });
}

for (const temperature of [0, 1e-12]) {
  Deno.test(`a plasma of temperature ${temperature} oscillates at the plasma frequency, and stays cold`, async () => {
    const data = plasma([{ density: "1 + 0.01*cos(x)", temperature }], {
      end: "6*pi",
      output: { every: "6*pi" },
    });
    using done = await stored(data);
    const [first, last] = [await done.frame("E_x", 0), await done.frame("E_x", 1)];
    assert(first.every((value, i) => Math.abs(value - last[i]) < 1e-5));
    // Cold means a thermal speed under a twentieth of the swing, which is 0.01.
    assert((await done.frame("temperature", 1)).every((value) => Math.abs(value) < 2.5e-7));
    assert.deepEqual(done.warnings, []);
  });
}

Deno.test("a bunch streams through a vacuum, where it has no velocity or temperature", async () => {
  const [width, variance, time] = [1, 0.01, 6];
  const maxwellian = [{
    density: "if(abs(x - 12) < 8, exp(-(x - 12)^2/2), 0)",
    velocity: [0.5],
    temperature: variance,
  }];
  using done = await stored(
    plasma(maxwellian, { length: 32, cells: 128, end: time, charge: 0, output: { every: time } }),
  );
  const [density, velocity, temperature] = await Promise.all(
    ["density", "velocity_x", "temperature"].map((name) => done.frame(name, 1)),
  );
  const spread = width ** 2 + variance * time ** 2;
  density.forEach((value, cell) => {
    const x = (cell + 0.5) / 4 - 12 - 0.5 * time;
    const exact = Math.exp(-x * x / (2 * spread)) / Math.sqrt(spread);
    assert(Math.abs(value - exact) < 2e-4);
    if (exact < 1e-10) assert(Number.isNaN(velocity[cell]) && Number.isNaN(temperature[cell]));
    if (exact < 0.01 && Number.isNaN(velocity[cell])) return;
    assert(
      Math.abs(velocity[cell] - 0.5 - variance * time * x / spread) < 0.01,
      `${x} ${velocity[cell]}`,
    );
    assert(Math.abs(temperature[cell] * spread / variance - 1) < 0.1, `${x} ${temperature[cell]}`);
  });
  assert.deepEqual(done.warnings, []);
});

Deno.test("a ringing current carries a narrow Maxwellian to and fro, whatever range it starts in", async () => {
  const data = plasma([{ density: 1, velocity: [1], temperature: 0.01 }], {
    cells: 1,
    fields: { model: "ampere" },
  });
  const set = ["species.e.velocity_range=[[0.25, 1.75]]", "time={end=3.14159265, step=0.01}"];
  const { rows, changes, warnings } = await drive(data, undefined, set);
  assert(changes.filter(({ kind }) => kind === "widen").length < changes.length / 3);
  assert(Math.abs(changes.at(-1).velocity[0] + 1) < 0.3);
  assert(rows.every(({ species }) => species.tail[0] < 1e-8));
  assert.deepEqual(warnings, []);
});

Deno.test("cold beams saturate in the symmetric basis, or name an order at which they do", async () => {
  const beams = [1, -1].map((drift) => ({
    density: "0.5 + 0.1*cos(x/2)",
    velocity: [drift],
    temperature: 1e-4,
  }));
  const saturate = (method) =>
    drive(plasma(beams, { length: "4*pi", time: { end: 40, cfl: 0.9 }, method }));
  for (
    const method of [{}, { order: 16 }, { order: 96, filter: false }, {
      order: 48,
      convection: "hll",
    }]
  ) {
    const { largest, rows } = await saturate(method).catch((error) => {
      // Only so low an order may stop. Whether it does turns on the last bits.
      assert.equal(method.order, 16, error.message);
      const [, order] = /kinetic energy .* is negative.*order = (\d+)$/.exec(error.message);
      return saturate({ order: Number(order) });
    });
    assert(largest("energy_error") < 1e-13 && largest("mass_error") < 1e-13);
    assert(largest("electric_x") < rows[0].scalars.total);
  }
});

Deno.test("a negative kinetic energy ends the run and names an order", () => {
  const model = buildModel(prepare(buildCase(STRONG, { set: ["method.order=20"] })).case);
  const report = (kinetic) =>
    breakdown.report({
      model,
      time: 2,
      row: { scalars: { total: 1 }, species: { kinetic: [kinetic] } },
    });
  report(-1e-9);
  assert.throws(() => report(-0.2), /t = 2 .*"e" is negative.*set species\.e\.order = 60/);
});

const STRONG = plasma([{ density: "1 + 0.3*cos(x/2)", temperature: 1 }], {
  length: "4*pi",
  end: 8,
});

Deno.test("the coefficients of each kind of basis have their own array", async () => {
  using done = await stored({
    ...STRONG,
    method: { basis: "auto" },
    output: { every: 8, coefficients: true },
  });
  const isFilled = async (name, time) =>
    (await done.frame(name, time)).map((value) => +Number.isFinite(value));
  for (const [name, time] of [["hermite", 0], ["symmetric_hermite", 1]]) {
    assert((await isFilled(name, time)).every(Boolean));
    assert(!(await isFilled(name, 1 - time)).some(Boolean));
  }
});

Deno.test("a switch that would outgrow the memory stops the run a step before it", async () => {
  const { case: c } = prepare(buildCase(STRONG));
  const options = { case: c, partition: partition(c.domain.cells, [1]), threads: 1 };
  const solver = await createSolver({
    ...options,
    availableBytes: nodeMemory(c, options.partition, 0, 1),
  });
  try {
    await solver.initialise();
    let step;
    do step = await solver.step(c.time.end); while (!step.stop && solver.clock.time < c.time.end);
    assert.match(step.stop, /"e" must switch to the symmetric basis.*GB.*--nodes/);
    await assert.rejects(solver.step(c.time.end), /must switch/);
  } finally {
    solver.close();
  }
});

Deno.test("cold ions carry sound at the speed of the electrons' heat, with no warning", async () => {
  const { rows, warnings } = await drive({
    domain: { length: ["4*pi"], cells: [12] },
    species: [
      {
        name: "e",
        charge: -1,
        mass: 1,
        maxwellian: [{ density: "1 + 0.8e-6*cos(x/2)", temperature: 1 }],
      },
      {
        name: "i",
        charge: 1,
        mass: 400,
        maxwellian: [{ density: "1 + 1e-6*cos(x/2)", temperature: 0 }],
      },
    ],
    time: { end: 100, cfl: 0.9 },
  });
  const fastest = rows.reduce((a, b) => b.species.kinetic[1] > a.species.kinetic[1] ? b : a);
  const frequency = 0.5 / Math.sqrt(400 * 1.25);
  assert(Math.abs(fastest.scalars.time * frequency / (Math.PI / 2) - 1) < 0.03);
  assert.deepEqual(warnings, []);
});

Deno.test("a range leaps to meet a force that the start did not foresee", async () => {
  const data = plasma([{ density: "1 + 1e-3*cos(x)", temperature: 0 }], { end: "2*pi" });
  const { rows, changes } = await drive(data, undefined, [
    "species.e.velocity_range=[[-1e-9, 1e-9]]",
  ]);
  assert(changes.length > 0);
  assert(Math.abs(rows.at(-1).scalars.electric_x / rows[0].scalars.electric_x - 1) < 1e-3);
});
