import assert from "node:assert/strict";
import { buildCase, fitStore, readQuantity } from "larmor";
import { historyCsv } from "../../src/analysis/export.ts";
import { plotFigure } from "../../src/analysis/plot.ts";
import { LANDAU, magnetised, near, run, scratch } from "./runs.ts";

const folder = scratch();

Deno.test("a probe gives Landau's root from every step, however sparse the frames", async () => {
  const output = { every: 10, probes: [[1], ["4*pi"]] };
  const store = await run({ ...LANDAU, output, time: { end: 20 } }, `${folder}/landau`);
  for (const quantity of ["probe_0_E_x", "probe_0_density", "probe_1_density"]) {
    const { rate, frequency, warnings } = await fitStore(store, { quantity, from: 6 });
    near(rate, -0.15336, 0.001);
    near(frequency, 1.41566, 0.003);
    assert.deepEqual(warnings, []);
  }
  // In a standing wave, Gauss's law ties the two together at every instant.
  const [field, density] = await Promise.all(
    ["probe_0_E_x", "probe_0_density"].map(async (name) => (await readQuantity(store, name)).data),
  );
  field.forEach((E, step) => near(density[step] - 1, -0.5 * E / Math.tan(0.5), 2e-7));

  const [{ x, y }] = (await plotFigure(store, { kind: "frequency" })).panels[0].curves;
  near(x[y.indexOf(Math.max(...y))], 1.41566, x[1]);
  const [head] = await historyCsv(store);
  assert.match(head, /probe_1_B_z.*probe_1_density_electrons/);
});

Deno.test("probes hold the initial formulas, with the same bits on any tiles", async () => {
  const probes = [[-1, 2], [2.1, 4.9], [5.2, 8.28]];
  const data = magnetised([24, 20]);
  const c = {
    ...data,
    domain: { ...data.domain, origin: [-1, 2] },
    output: { probes },
    time: { end: 0.05 },
  };
  c.output.every = 0.05;
  const [whole, cut] = [
    await run(c, `${folder}/whole`),
    await run(c, `${folder}/cut`, { tile: [5, 3] }),
  ];
  const history = await whole.history();
  assert.deepEqual(await cut.history(), history);
  probes.forEach(([x, y], i) => {
    near(history.scalars[`probe_${i}_B_x`][0], -0.2 * Math.sin(y), 1e-4);
    near(
      history.species[`probe_${i}_density`][1][0],
      2 + 0.2 * Math.cos(x) + 0.1 * Math.sin(2 * y),
      5e-4,
    );
  });
  for (const wrong of [[[-1.1, 3]], [[3]], [1, 2]]) {
    assert.throws(
      () => buildCase({ ...c, output: { probes: wrong } }),
      /output\.probes\.0 .*point/,
    );
  }
});
