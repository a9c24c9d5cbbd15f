import assert from "node:assert/strict";
import { renderSvg } from "../../src/analysis/draw/render.ts";
import { frameCsv, historyCsv } from "../../src/analysis/export.ts";
import { plotFigure } from "../../src/analysis/plot.ts";
import { reportPage } from "../../src/analysis/report.ts";
import { InputError } from "../../src/errors.ts";
import { LANDAU, magnetised, near, run, scratch } from "./runs.ts";

const HOSTILE = ['=1+1,"<img src=x>', "a;=cmd|;@x"];
const folder = scratch();
const line = await run(LANDAU, `${folder}/line`, { set: ["time.end=2"] });
const plane = await run(magnetised([12, 10], HOSTILE), `${folder}/plane`, {
  name: "</title><script>alert(1)</script>",
  tile: [5, 4],
});
const box = await run(magnetised([6, 8, 7]), `${folder}/box`);

const panel = async (store, request) => (await plotFigure(store, request)).panels[0];

function assertMap({ x, y, values }, formula, tolerance?) {
  assert.equal(values.length, x.length * y.length);
  values.forEach((value, i) =>
    near(value, formula(x[i % x.length], y[Math.floor(i / x.length)]), tolerance)
  );
}

Deno.test("every kind is drawn with finite numbers and labelled axes", async () => {
  const common = ["overview", "energies", "conservation", "history", "profile", "xt", "spectrum"];
  const requests = [
    ...[...common, "phase", "hermite", "frequency", "omega-k", "transfer", "correlation"].map((
      kind,
    ) => [line, { kind }]),
    ...common.map((kind) => [plane, { kind }]),
    [box, { kind: "overview" }],
  ];
  for (const [store, request] of requests) {
    const figure = await plotFigure(store, request);
    assert.ok(figure.panels.every(({ x, y, map }) => x.label && y.label && map?.label !== ""));
    const svg = (await renderSvg(figure, 0.2)).replace(/"data:[^"]*"/g, "");
    assert.doesNotMatch(svg, /NaN|Infinity|undefined|<img|<script/, request.kind);
  }
});

Deno.test("a map, a slice and a profile hold the initial formulas", async () => {
  const density = (x, y, z) => 2 + Math.sin(z) + 0.2 * Math.cos(x) + 0.1 * Math.sin(2 * y);
  const pressure = await panel(plane, { quantity: ["pressure"], species: HOSTILE[1], time: [0] });
  assertMap(pressure.map, (x, y) => 0.25 * density(x, y, 0));
  assert.equal(pressure.map.signed, false);

  const current = await panel(plane, { quantity: ["J_z"], time: [0], fieldLines: true });
  assertMap(current.map, (x, y) => 0.1 * Math.sin(x) * density(x, y, 0));
  assert.ok(current.map.signed && current.fieldLines.length > 5);

  const y = 2.5 * 2 * Math.PI / 8;
  const slice = await panel(box, { quantity: ["density"], time: [0], slice: { y: y + 0.1 } });
  assertMap(slice.map, (x, z) => density(x, y, z));

  const request = { kind: "profile", time: [0], slice: { x: 0, y } };
  const [curve] = (await panel(box, request)).curves;
  assert.equal(curve.x.length, 7);
  curve.y.forEach((value, i) => near(value, density(Math.PI / 6, y, curve.x[i])));
});

Deno.test("phase space holds the Maxwellian, and an x-t diagram starts on Gauss's law", async () => {
  const phase = await panel(line, { quantity: ["v_x"], time: [0] });
  const maxwellian = (v) => Math.exp(-v * v / 2) / Math.sqrt(2 * Math.PI);
  assertMap(phase.map, (x, v) => (1 + 1e-4 * Math.cos(x / 2)) * maxwellian(v), 1e-7);

  const { x, y, values } = (await panel(line, { kind: "xt", to: 1 })).map;
  assert.equal(y.length, 6);
  x.forEach((at, i) => near(values[i], -2e-4 * Math.sin(at / 2), 1e-7));
});

Deno.test("spectra put each wave at its wave number, and obey Parseval's theorem", async () => {
  const request = { kind: "spectrum", time: [0] };
  const [density] = (await panel(plane, { ...request, quantity: ["density"] })).curves;
  [0.2 ** 2 / 2, 0.1 ** 2 / 2].forEach((power, i) => {
    near(density.x[i], i + 1);
    near(density.y[i], power);
  });
  const [magnetic] = (await panel(plane, { ...request, quantity: ["magnetic_energy"] })).curves;
  near(magnetic.y[0], 0.2 ** 2 / 2);

  const [hermite] = (await panel(line, { kind: "hermite", time: [2] })).curves;
  const { data } = await line.read("hermite", { time: -1, species: 0, coefficient: 3 });
  assert.equal(hermite.x[3], 3);
  near(hermite.y[3] / data.reduce((sum, value) => sum + value ** 2 / 32, 0), 1);
});

Deno.test("a second run is overlaid, or shares a colour scale, at a time that both have", async () => {
  const set = ["time.end=1", "species.0.maxwellian.0.density=1 + 2e-4*cos(k*x)"];
  const compare = await run(LANDAU, `${folder}/stronger`, { set });
  const [weak, strong] = (await panel(line, { quantity: ["E_x"], compare })).curves;
  assert.deepEqual([weak.label, strong.label], ["line", "stronger"]);
  near(strong.y[5] / weak.y[5], 2, 1e-3);

  const { panels } = await plotFigure(line, { kind: "xt", compare });
  assert.deepEqual(panels[0].map.range, panels[1].map.range);
  near(panels[0].map.range[1], 4e-4, 1e-5);

  const unlike = await plotFigure(line, { compare: plane });
  assert.equal(unlike.panels.length, 3 + 3 + 3, "histories are shared, and frames are not");
});

Deno.test("a request that cannot be met says why", async () => {
  const refusals = [
    [line, { kind: "pie" }, /choose from overview/],
    [line, { quantity: ["densty"] }, /did you mean "density"/],
    [line, { quantity: ["constructor"] }, /not a quantity/],
    [line, { kind: "map" }, /two or three dimensions/],
    [line, { time: [7] }, /frames go from 0 to 2/],
    [line, { kind: "energies", time: [1] }, /--time does not apply/],
    [line, { kind: "energies", from: 5 }, /history goes from t = 0 to 2/],
    [line, { kind: "xt", from: 2 }, /at least 2 frames/],
    [line, { quantity: ["v_y"] }, /output.marginals/],
    [line, { species: "ions" }, /it has "electrons"/],
    [plane, { kind: "phase" }, /output.marginals/],
    [plane, { kind: "hermite" }, /output.coefficients/],
    [plane, { kind: "map", slice: { z: 1 } }, /no z axis/],
    [plane, { kind: "map", slice: { y: 1 } }, /too many axes/],
    [box, { kind: "map", slice: { z: 7 } }, /outside the box/],
  ];
  for (const [store, request, message] of refusals) {
    await assert.rejects(
      plotFigure(store, request),
      (error) => error instanceof InputError && message.test(error.message),
      String(message),
    );
  }
});

Deno.test("a frame as CSV has a row for each cell, with its position", async () => {
  const [head, ...rows] = [...await frameCsv(box, 0)].join("\n").split("\n");
  assert.equal(rows.length, 6 * 8 * 7);
  for (const row of rows) {
    const values = row.split(",").map(Number);
    const { x, y, z, B_x, density_ions } = Object.fromEntries(
      head.split(",").map((name, i) => [name, values[i]]),
    );
    near(B_x, -0.2 * Math.sin(y));
    near(density_ions, 2 + Math.sin(z) + 0.2 * Math.cos(x) + 0.1 * Math.sin(2 * y));
  }
});

Deno.test("names stay text in CSV and in the report", async () => {
  for (const [head, first] of [await historyCsv(plane), await frameCsv(plane, 0)]) {
    const cells = head.match(/"(?:[^"]|"")*"|[^,]+/g);
    assert.equal(cells.length, first.split("\n")[0].split(",").length);
    assert.ok(cells.some((cell) => cell.endsWith('_=1+1,""<img src=x>"')));
    for (const cell of [...cells, ...head.split(/[;\t]/)]) assert.doesNotMatch(cell, /^"?[=+\-@]/);
  }
  const page = await reportPage(plane);
  assert.equal(page.match(/<script/g).length, 1);
  assert.doesNotMatch(page, /<img/);
  assert.match(page, /<h1>&#60;\/title&#62;/);
});
