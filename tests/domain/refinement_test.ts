import assert from "node:assert/strict";
import * as fc from "fast-check";
import { refine } from "../../src/domain/refinement.ts";
import { listTiles, product, ravel, unravel } from "../../src/domain/tiles.ts";

/** `f` at the cells of a box, where the grid has `cells` on the unit cube. */
const sample = (f, cells, { origin, size }) =>
  new Float64Array(product(size)).map((_, index) =>
    f(unravel(index, size).map((place, d) => (origin[d] + place + 0.5) / cells[d]))
  );

function refined(axes, f, box?, admissible?) {
  const [coarse, fine] = [axes.map((axis) => axis.coarse), axes.map((axis) => axis.fine)];
  const whole = { origin: fine.map(() => 0), size: fine };
  return refine(axes, box ?? whole, 1, (part) => {
    assert.ok(part.origin.every((first, d) => first >= 0 && first + part.size[d] <= coarse[d]));
    return Promise.resolve(sample(f, coarse, part));
  }, admissible);
}

const rough = (x) => Math.sin(1e4 * x.reduce((sum, value) => 3 * sum + value));
const axis = fc.record({
  coarse: fc.integer({ min: 1, max: 9 }),
  more: fc.nat(9),
  isPeriodic: fc.boolean(),
})
  .map(({ coarse, more, isPeriodic }) => ({ coarse, fine: coarse + more, isPeriodic }));
const anyAxes = fc.array(axis, { minLength: 1, maxLength: 3 });

Deno.test("the error of a refinement is of eighth order, and of fourth beside a wall", async () => {
  const wave = ([x, y]) => Math.sin(2 * Math.PI * x + 1) * Math.cos(2 * Math.PI * y + 2);
  for (const [isPeriodic, order] of [[true, 8], [false, 4]] as const) {
    const errors = await Promise.all([24, 48].map(async (n) => {
      const axes = [{ coarse: n, fine: 2 * n, isPeriodic }, {
        coarse: n,
        fine: 4 * n / 3,
        isPeriodic,
      }];
      const size = axes.map(({ fine }) => fine);
      const exact = sample(wave, size, { origin: [0, 0], size });
      return Math.max(...(await refined(axes, wave)).map((value, i) => Math.abs(value - exact[i])));
    }));
    assert.ok(Math.abs(Math.log2(errors[0] / errors[1]) - order) < 0.2, `${errors}`);
  }
});

Deno.test("a refined cell has the same bits in any box, and a uniform state keeps its own", () =>
  fc.assert(
    fc.asyncProperty(anyAxes, fc.integer({ min: 2, max: 7 }), async (axes, side) => {
      const cells = axes.map(({ fine }) => fine);
      const whole = await refined(axes, rough);
      for (const tile of listTiles(cells, cells.map(() => side)).slice(-3)) {
        const expected = new Float64Array(product(tile.size)).map((_, index) =>
          whole[ravel(unravel(index, tile.size).map((place, d) => place + tile.origin[d]), cells)]
        );
        assert.deepEqual(await refined(axes, rough, tile), expected);
      }
      assert.ok((await refined(axes, () => 0.1)).every((value) => value === 0.1));
    }),
    { seed: 6, numRuns: 40 },
  ));

Deno.test("a whole number of cells for each keeps the mean of a periodic grid", async () => {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const axes = [{ coarse: 7, fine: 21, isPeriodic: true }, {
    coarse: 5,
    fine: 10,
    isPeriodic: true,
  }];
  const before = sample(rough, [7, 5], { origin: [0, 0], size: [7, 5] });
  assert.ok(Math.abs(mean(await refined(axes, rough)) - mean(before)) < 1e-15);
});

Deno.test("a step stays positive where a cell must", async () => {
  const step = ([x]) => x < 0.5 ? 1 : 1e-3;
  const axes = [{ coarse: 16, fine: 40, isPeriodic: false }];
  assert.ok(Math.min(...await refined(axes, step)) < 0);
  assert.ok(Math.min(...await refined(axes, step, undefined, ([value]) => value > 0)) > 0);
});
