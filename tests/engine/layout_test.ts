import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildCase } from "../../src/case/load.ts";
import { product, tileCounts } from "../../src/domain/tiles.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { METHODS, stirred } from "./drive.ts";
import { outcome } from "./outcome.ts";

for (const [label, method] of Object.entries(METHODS)) {
  for (const cells of [[13], [7, 5], [3, 2, 5]]) {
    Deno.test(`any tiles, threads and owners give the same bits: ${label}, ${cells.join(" x ")}`, async () => {
      const output = { coefficients: true, marginals: ["v_y"], velocity_points: 8 };
      const { case: c } = prepare(
        buildCase({ ...stirred(cells, method), output, time: { end: 0.09, step: 0.03 } }),
      );
      const expected = await outcome(c, { tile: cells, owners: [0] }, 1);
      const tiles = fc.tuple(
        ...cells.map((count) => fc.integer({ min: 1, max: Math.ceil(count / 2) })),
      );
      const [first, second, third] = await fc.sample(tiles, {
        seed: cells.length + label.length,
        numRuns: 3,
      });
      const dealt = (tile, nodes) => ({
        tile,
        owners: Array.from(
          { length: product(tileCounts(cells, tile)) },
          (_, i) => (i + (i >> 2)) % nodes,
        ),
      });
      assert.deepEqual(await outcome(c, dealt(first, 1), 1, [1]), expected);
      assert.deepEqual(await outcome(c, dealt(second, 1), 3), expected);
      assert.deepEqual(await outcome(c, dealt(third, 2), 1), expected);
    });
  }
}

/** Electrons that ring through ions, whose basis first follows the swing; the tracers outgrow their range. */
const STREAMS = {
  domain: { length: [1], cells: [14] },
  species: [
    {
      name: "electrons",
      charge: -1,
      mass: 1,
      maxwellian: [{ density: "1 + 0.01*cos(2*pi*x)", velocity: [0.159], temperature: 4e-4 }],
    },
    { name: "ions", charge: 1, mass: 4, maxwellian: [{ density: 1, temperature: 2e-2 }] },
    {
      name: "tracers",
      charge: 1,
      mass: 9,
      velocity_range: [[-0.02, 0.02]],
      maxwellian: [{ density: 1e-3, temperature: 5e-5 }],
    },
  ],
  fields: { model: "ampere" },
  method: { order: 24 },
  output: { coefficients: true, marginals: ["v_x"], velocity_points: 8 },
  time: { end: 10, cfl: 0.9 },
};

Deno.test("any layout and any resume give the same bits as bases move, switch and widen", async () => {
  const { case: c } = prepare(buildCase(STREAMS, { set: ["method.basis=auto"] }));
  const expected = await outcome(c, { tile: [14], owners: [0] }, 1);
  const steps = (kind) =>
    expected.rows.flatMap(({ changes }, step) =>
      changes?.some((change) => change.kind === kind) ? [step] : []
    );
  const firsts = ["move", "switch", "widen"].map((kind) => steps(kind)[0]);
  assert(firsts.every((step) => step > 0), `${firsts}`);
  const around = firsts.flatMap((step) => [step - 1, step]);
  assert.deepEqual(await outcome(c, { tile: [5], owners: [0, 0, 0] }, 1, around), expected);
  assert.deepEqual(await outcome(c, { tile: [3], owners: [0, 0, 0, 0, 0] }, 3), expected);
  assert.deepEqual(
    await outcome(c, { tile: [4], owners: [0, 1, 1, 0] }, 1, around.slice(2, 3)),
    expected,
  );
});

const WALLED = {
  poisson: [[8, 5], [["reflect", "absorb"], "periodic"], {
    model: "poisson",
    potential: [[0, "t"], 0],
  }],
  "Scheme II": [[9, 8], [["inflow", "absorb"], ["reflect", "copy"]], {}],
  "Scheme I": [[9], [["reflect", "copy"]], { boundaries: [["symmetry", "open"]] }, {
    maxwell: "implicit",
  }],
  "HLL in a local basis": [[4, 2, 8], ["reflect", "periodic", "reflect"], {
    boundaries: ["symmetry", "periodic", "conductor"],
  }, { convection: "hll", basis: "local" }],
};

for (const [label, [cells, boundaries, fields, method]] of Object.entries(WALLED)) {
  Deno.test(`any layout gives the same bits between walls: ${label}`, async () => {
    const plain = stirred(cells, { order: 6, basis: "uniform", ...method });
    const { case: c } = prepare(buildCase({
      domain: { ...plain.domain, boundaries },
      species: plain.species.slice(0, 1),
      fields: fields.model ? fields : { ...plain.fields, ...fields },
      method: plain.method,
      time: { end: 0.09, step: 0.03 },
    }));
    const expected = await outcome(c, { tile: cells, owners: [0] }, 1);
    // These tiles are thinner than a wall's stencil.
    const tile = [2, 1, 3].slice(0, cells.length);
    const owners = Array.from(
      { length: product(tileCounts(cells, tile)) },
      (_, i) => (i + (i >> 2)) % 2,
    );
    assert.deepEqual(await outcome(c, { tile, owners }, 1, [1]), expected);
  });
}
