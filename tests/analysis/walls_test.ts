// Boxes that do not wrap around, and that start anywhere.
import assert from "node:assert/strict";
import { fitStore, readQuantity } from "larmor";
import { plotFigure } from "../../src/analysis/plot.ts";
import { near, run, scratch } from "./runs.ts";

const folder = scratch();
const cavity = (boundaries, E) => ({
  domain: { length: [2], origin: [-1], cells: [24], boundaries: ["reflect"] },
  fields: { boundaries: [boundaries], E: [0, E, 0] },
  time: { end: 24 },
  output: { every: 0.2 },
});

Deno.test("the modes of a cavity are half waves between like walls", async () => {
  const store = await run(cavity("conductor", "cos(pi*x/2) + 3*sin(pi*x)"), `${folder}/like`);
  for (const quantity of ["E_y", "B_z"]) {
    for (const [mode, frequency] of [[undefined, Math.PI / 2], [[1], Math.PI]]) {
      const fit = await fitStore(store, { quantity, mode });
      near(fit.frequency / frequency, 1, 0.003);
      assert.deepEqual(fit.warnings, []);
    }
  }
  const request = { kind: "spectrum", quantity: ["E_y"], time: [0] };
  const [{ x, y }] = (await plotFigure(store, request)).panels[0].curves;
  assert.equal(x.length, 2, "no other wave number has power");
  [[Math.PI / 2, 0.5], [Math.PI, 4.5]].forEach(([k, power], i) => {
    near(x[i], k);
    near(y[i], power);
  });
  const { map } = (await plotFigure(store, { kind: "omega-k", quantity: ["E_y"] })).panels[0];
  const brightest = map.values.indexOf(Math.max(...map.values));
  near(map.x[brightest % map.x.length], Math.PI);
  near(map.y[Math.floor(brightest / map.x.length)], Math.PI, map.y[1]);
  assert.deepEqual((await plotFigure(store, { quantity: ["E_y"] })).panels[0].x.range, [-1, 1]);
});

Deno.test("and quarter waves between unlike walls", async () => {
  const data = cavity(["conductor", "symmetry"], "sin(pi*(x + 1)/4) + sin(3*pi*(x + 1)/4)");
  const store = await run(data, `${folder}/unlike`);
  near((await fitStore(store, { quantity: "E_y" })).frequency, Math.PI / 4, 0.003);
  near(
    (await fitStore(store, { quantity: "B_z", mode: [0.75] })).frequency,
    3 * Math.PI / 4,
    0.007,
  );
  await assert.rejects(fitStore(store, { quantity: "E_y", mode: [1] }), /holds 0.25, 0.75/);
});

Deno.test("a sheet between walls has its flux, field lines and potential, whole or quartered", async () => {
  const flux = (x, y) => Math.log(Math.cosh(y)) + 0.1 * Math.cos(x / 2) * Math.cos(Math.PI * y / 6);
  const B = ["tanh(y) - 0.1*pi/6*cos(x/2)*sin(pi*y/6)", "0.05*sin(x/2)*cos(pi*y/6)", 0];
  // The last term of E has a curl, and so no potential.
  const E = [
    "0.5*sin(x/2)*cos(pi*y/6) + pi/2*sin(x)*cos(pi*y/2)",
    "pi/6*cos(x/2)*sin(pi*y/6) - cos(x)*sin(pi*y/2)",
    0,
  ];
  const boxes = [
    [{
      length: ["4*pi", 6],
      origin: ["-2*pi", -3],
      cells: [32, 40],
      boundaries: ["periodic", "reflect"],
    }],
    [
      { length: ["2*pi", 3], cells: [16, 20], boundaries: ["reflect", "reflect"] },
      ["symmetry", ["symmetry", "conductor"]],
    ],
  ];
  for (const [i, [domain, boundaries]] of boxes.entries()) {
    const fields = { B, E, ...boundaries && { boundaries } };
    const store = await run(
      { domain, fields, time: { end: 0.01 }, output: { every: 0.01 } },
      `${folder}/sheet${i}`,
    );
    near((await readQuantity(store, "reconnected_flux")).data[0], 0.2, 0.002);
    const request = { quantity: ["potential"], time: [0], fieldLines: true };
    const [{ map, fieldLines }] = (await plotFigure(store, request)).panels;
    map.values.forEach((value, at) => {
      const [x, y] = [map.x[at % map.x.length], map.y[Math.floor(at / map.x.length)]];
      near(value, Math.cos(x / 2) * Math.cos(Math.PI * y / 6), 0.01);
    });
    assert.ok(fieldLines.length >= 5);
    for (const line of fieldLines) {
      for (const point of line) near(flux(...point), flux(...line[0]), 0.01);
    }
  }
});

Deno.test("the overview of a gas that leaves has its budget, its state, and no zeros", async () => {
  const gas = (name, mass) => ({
    name,
    charge: 0,
    mass,
    maxwellian: [{ density: 1, temperature: 1 }],
  });
  const store = await run({
    domain: { length: [10], cells: [24], boundaries: [["reflect", "absorb"]] },
    species: [gas("light", 1), gas("heavy", 4)],
    time: { end: 1 },
    output: { every: 0.5, marginals: ["v_x"] },
  }, `${folder}/gas`);
  const { panels } = await plotFigure(store);
  const labels = panels.map(({ y, map }) =>
    (map?.label ?? y.label).replace(/[\uE000-\uE003]/g, "")
  );
  assert.ok(
    labels.includes("density n") && !labels.some((label) => /field|^E/.test(label)),
    `${labels}`,
  );
  assert.equal(labels.filter((label) => label === "g(x, vx)").length, 2);
  const budgets = panels.filter(({ y }) => y.label.endsWith("gained"));
  assert.equal(budgets.length, 3);
  for (const { curves: [side, box] } of budgets) near(side.y.at(-1) / box.y.at(-1), 1, 1e-9);
  near(budgets[1].curves[0].y.at(-1), -1 / Math.sqrt(2 * Math.PI), 0.04);
});
