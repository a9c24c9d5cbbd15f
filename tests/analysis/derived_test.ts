import assert from "node:assert/strict";
import * as fc from "fast-check";
import { openStore, readQuantity } from "larmor";
import { antiderivative, derivative } from "../../src/analysis/derived/calculus.ts";
import { renderSvg } from "../../src/analysis/draw/render.ts";
import { plotFigure } from "../../src/analysis/plot.ts";
import { LANDAU, near, run, scratch } from "./runs.ts";

const folder = scratch();
const CELLS = [16, 12];
const plane = (maxwellian, fields) => ({
  domain: { length: ["2*pi", "2*pi"], cells: CELLS, velocity_dimensions: 3 },
  species: [{ name: "e", charge: -2, mass: 3, maxwellian: [{ density: 2, ...maxwellian }] }],
  fields,
  method: { order: 4, basis: "uniform" },
  time: { end: 0.01 },
  output: { every: 0.01 },
});

async function assertField(store, name, formula, tolerance = 1e-12) {
  const { data, shape, dimensions } = await readQuantity(store, name, { time: 0 });
  assert.deepEqual([shape, dimensions], [CELLS.toReversed(), ["y", "x"]]);
  data.forEach((value, i) => {
    const [x, y] = [i % 16 + 0.5, Math.floor(i / 16) + 0.5].map((at, d) =>
      2 * Math.PI * at / CELLS[d]
    );
    near(value, formula(x, y), tolerance);
  });
}

Deno.test("temperatures and agyrotropy follow the direction of B", async () => {
  const temperature = [0.01, 0.01, 0.03];
  const store = await run(
    { ...plane({ temperature }, { B: [0, "sin(x)", 0] }), applied: { B: [0, 0, "cos(x + t)"] } },
    `${folder}/turning`,
  );
  const parallel = (x) => 0.01 + 0.02 * Math.cos(x) ** 2;
  await assertField(store, "temperature_parallel", parallel);
  await assertField(store, "temperature_perpendicular", (x) => (0.05 - parallel(x)) / 2);
  // Swisdak's definition, in the frame of B in which the two perpendicular entries are equal.
  await assertField(store, "agyrotropy", (x) => {
    const across = (0.05 - parallel(x)) / 2;
    const offDiagonal = (0.02 * Math.sin(x) * Math.cos(x)) ** 2 + (0.01 * Math.sin(x) ** 2) ** 2;
    return Math.sqrt(offDiagonal / (across ** 2 + 2 * across * parallel(x)));
  }, 1e-10);
});

Deno.test("work, strain, the potential and the flux are those of the initial formulas", async () => {
  const { sin, cos } = Math;
  const store = await run(
    plane({ temperature: [0.01, 0.02, 0.06], velocity: ["0.01*sin(x)", "0.02*sin(y)", 0.03] }, {
      frequency_ratio: 0.5,
      // The terms in 2y and 3x have a curl and no potential.
      E: ["sin(x)*cos(y) + cos(2*y)", "cos(x)*sin(y) + sin(3*x)", 1],
      B: ["sin(y)", "0.1*sin(x - 0.3)", 0],
    }),
    `${folder}/sheared`,
  );
  await assertField(store, "potential", (x, y) => cos(x) * cos(y));
  await assertField(store, "flux_function", (x, y) => -cos(y) + 0.1 * cos(x - 0.3));
  await assertField(
    store,
    "J_dot_E",
    (x, y) =>
      0.5 * -2 * 2 * (0.01 * sin(x) * (sin(x) * cos(y) + cos(2 * y)) +
        0.02 * sin(y) * (cos(x) * sin(y) + sin(3 * x)) + 0.03),
  );
  const strain = (x, y) => -2 * (0.01 * 0.01 * cos(x) + 0.02 * 0.02 * cos(y));
  const dilatation = (x, y) => -2 * 0.03 * (0.01 * cos(x) + 0.02 * cos(y));
  await assertField(store, "pressure_strain", strain, 2e-7);
  await assertField(store, "pi_d", (x, y) => strain(x, y) - dilatation(x, y), 2e-7);
  await assertField(store, "thermal_energy", () => 0.09);
  near((await readQuantity(store, "reconnected_flux")).data[0], 0.2, 2e-4);
});

Deno.test("between walls, derivatives and antiderivatives converge for any smooth field", () => {
  const number = fc.double({ min: -1, max: 1, noNaN: true });
  const property = fc.property(number, number, fc.boolean(), (a, b, wraps) => {
    const sides = [
      { cells: 48, length: 2 * Math.PI, start: 0, periodic: wraps },
      { cells: 40, length: 1, start: 0, periodic: false },
    ];
    const sampled = (formula) =>
      Float64Array.from(
        { length: 48 * 40 },
        (_, i) => formula((i % 48 + 0.5) * Math.PI / 24, (Math.floor(i / 48) + 0.5) / 40),
      );
    const field = sampled((x, y) => Math.cos(x + a) * Math.exp(b * y) + y);
    const gradient = [
      sampled((x, y) => -Math.sin(x + a) * Math.exp(b * y)),
      sampled((x, y) => b * Math.cos(x + a) * Math.exp(b * y) + 1),
    ];
    gradient.forEach((exact, axis) =>
      derivative(field, sides, axis).forEach((value, i) => near(value, exact[i], 0.02))
    );
    const found = antiderivative(gradient, sides, [[1, 1], [1, 1]], () => true);
    found.forEach((value, i) => near(value - found[0], field[i] - field[0], 0.01));
  });
  fc.assert(property, { seed: 1, numRuns: 4 });
});

Deno.test("the correlation adds up over the velocities to J.E", async () => {
  const store = await run(LANDAU, `${folder}/landau`, { set: ["time.end=0.6"] });
  const sum = async (name) =>
    (await readQuantity(store, name, { time: -1 })).data.reduce((all, value) => all + value);
  const { data: [first, second] } = await store.read("velocity_grid_x", { species: 0 });
  const work = await sum("J_dot_E") * 4 * Math.PI / 32;
  assert.ok(work > 0);
  near(await sum("correlation_x") * (second - first) / work, 1, 1e-3);
});

Deno.test("where a bunch is absent, it has no velocity or temperature", async () => {
  const warm = (density, velocity) => [{ density, temperature: 0.001, velocity: [velocity] }];
  const store = await run({
    domain: { length: [40], cells: [128] },
    species: [
      { name: "e", charge: -1, mass: 1, maxwellian: warm(1, 0) },
      { name: "b", charge: -1, mass: 1, maxwellian: warm("0.01*exp(-(x-20)^2/2)", 0.5) },
    ],
    fields: { model: "ampere" },
    time: { end: 3 },
    output: { every: 1 },
  }, `${folder}/bunch`);
  const figure = await plotFigure(store, { quantity: ["temperature", "velocity_x"], species: "b" });
  for (const [panel, value, margin] of [[0, 1e-3, 5e-4], [1, 0.5, 0.05]]) {
    const present = figure.panels[panel].curves[0].y.filter(Number.isFinite);
    assert.ok(present.length > 15 && present.length < 30, `${present.length} cells`);
    for (const found of present) near(found, value, margin);
  }
  const diagram = await plotFigure(store, { kind: "xt", quantity: ["velocity_x"] });
  for (const drawn of [figure, diagram]) {
    assert.doesNotMatch((await renderSvg(drawn, 0.2)).replace(/"data:[^"]*"/g, ""), /NaN/);
  }
});

Deno.test("a store of format 1 has the derived quantities too", async () => {
  const store = await openStore(new URL("../store/format-1", import.meta.url).pathname);
  const [species] = store.species;
  const sum = async (name) =>
    (await readQuantity(store, name, { time: -1, species })).data.reduce((all, value) =>
      all + value
    );
  const { cells: [cells], length: [length] } = store.attributes.case.domain;
  const step = (await store.history(["time"])).scalars.time.indexOf(store.times.at(-1));
  const kinetic = (await readQuantity(store, "kinetic", { species })).data[step];
  near((await sum("flow_energy") + await sum("thermal_energy")) * length / cells / kinetic, 1);

  const { data } = await store.read("B_z", { time: -1 });
  const mean = data.reduce((all, value) => all + value) / cells;
  const squares = data.reduce((all, value) => all + (value - mean) ** 2, 0);
  const energy = store.attributes.case.fields.frequency_ratio ** 2 / 2 * squares * length / cells;
  near((await readQuantity(store, "magnetic_fluctuation")).data[step] / energy, 1, 1e-9);
  await assert.rejects(readQuantity(store, "flux_function"), /needs a box of two dimensions/);
});

for (const basis of ["uniform", "local", "symmetric"]) {
  Deno.test(`a plane of velocities holds the cell's Maxwellians, in a ${basis} basis`, async () => {
    const maxwellian = { velocity: ["0.02*x", 0.01, -0.03], temperature: [0.03, 0.03, 0.036] };
    const store = await run({
      ...plane(maxwellian, {}),
      domain: { length: [3], cells: [3], velocity_dimensions: 3 },
      method: { order: basis === "symmetric" ? 24 : 16, basis },
      output: { every: 0.01, coefficients: true },
    }, `${folder}/${basis}`);
    const request = { kind: "velocity", quantity: ["v_z", "v_x"], time: [0], slice: { x: 2.9 } };
    const { x, y, values } = (await plotFigure(store, request)).panels[0].map;
    const gaussian = (v, variance) =>
      Math.exp(-v * v / 2 / variance) / Math.sqrt(2 * Math.PI * variance);
    values.forEach((value, i) => {
      const [vz, vx] = [x[i % x.length], y[Math.floor(i / x.length)]];
      near(value, 2 * gaussian(vz + 0.03, 0.012) * gaussian(vx - 0.05, 0.01), 0.03);
    });
    assert.ok(x[0] < -0.35 && x[0] > -0.6 && y.at(-1) > 0.35, "the axes take in the species");
  });
}
