import assert from "node:assert/strict";
import { buildCase } from "../../src/case/load.ts";
import { product, tileCounts } from "../../src/domain/tiles.ts";
import { prepare } from "../../src/setup/prepare.ts";
import { outcome } from "../engine/outcome.ts";
import { everything } from "./plasmas.ts";

const WALLS = { boundaries: [["reflect", "copy"]] };

const RUNS = {
  "uniform, in 2D": everything([5, 3], { basis: "uniform" }),
  "symmetric, Scheme I": everything([7], { basis: "symmetric", order: 14, maxwell: "implicit" }),
  "local, HLL, Ampere": everything([7], { basis: "local", convection: "hll" }, "ampere"),
  "uniform, Poisson": everything([7], { basis: "uniform" }, "poisson"),
  "symmetric, no fields, walls": {
    ...everything([9], { basis: "symmetric", order: 14 }, "none"),
    domain: { ...everything([9], {}).domain, ...WALLS },
  },
};

for (const [label, data] of Object.entries(RUNS)) {
  Deno.test(`collisions, sources and drives keep the budget, and the bits on any layout: ${label}`, async () => {
    const { case: c } = prepare(buildCase(data));
    const { cells } = c.domain;
    const expected = await outcome(c, { tile: cells, owners: [0] }, 1);
    for (const { scalars } of expected.rows) {
      assert(scalars.mass_error < 1e-14, `mass_error ${scalars.mass_error}`);
      assert(scalars.energy_error < 1e-14, `energy_error ${scalars.energy_error}`);
    }
    const { scalars, species } = expected.rows.at(-1);
    assert(
      scalars.applied_work !== 0 && scalars.source_energy > 0 && species.source_particles[0] > 0,
    );
    const tile = [3, 2].slice(0, cells.length);
    const owners = Array.from({ length: product(tileCounts(cells, tile)) }, (_, i) => i % 2);
    assert.deepEqual(await outcome(c, { tile, owners }, 1, [1, 3]), expected);
  });
}
