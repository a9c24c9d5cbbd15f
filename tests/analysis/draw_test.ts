import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decode } from "fast-png";
import { fluxLines } from "../../src/analysis/draw/flux_lines.ts";
import { literal, symbol } from "../../src/analysis/draw/markup.ts";
import { renderPng, renderSvg } from "../../src/analysis/draw/render.ts";
import { makeRuler } from "../../src/analysis/draw/ruler.ts";
import { streamlines } from "../../src/analysis/draw/streamlines.ts";
import { fourierMode, fourierPower } from "../../src/analysis/fourier.ts";

const SIDE = 2 * Math.PI;
const centres = (count) => Array.from({ length: count }, (_, i) => (i + 0.5) * SIDE / count);

function surface(formula) {
  const [x, y] = [centres(40), centres(27)];
  return { x, y, periodic: [true, true], values: y.flatMap((b) => x.map((a) => formula(a, b))) };
}

Deno.test("field lines keep their flux and run along the field", () => {
  const flux = (x, y) => Math.cos(x) + Math.cos(y) + 0.3 * y;
  const field = [(_x, y) => 0.3 - Math.sin(y), (x) => Math.sin(x)];
  for (const trace of [fluxLines, streamlines]) {
    const lines = trace(...field.map(surface), [SIDE, SIDE]);
    assert.ok(lines.length >= 8);
    for (const line of lines) {
      let along = 0;
      for (const [i, [x, y]] of line.slice(1).entries()) {
        assert.ok(Math.abs(flux(x, y) - flux(...line[0])) < 0.01, trace.name);
        along += (x - line[i][0]) * field[0](x, y) + (y - line[i][1]) * field[1](x, y);
      }
      assert.ok(along > 0, trace.name);
    }
    assert.deepEqual(trace(surface(() => 0), surface(() => 0), [SIDE, SIDE]), []);
  }
});

Deno.test("the fast transform agrees with the plain sum on any grid", async () => {
  const grids = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.property(grids, fc.nat(), (cells, pick) => {
      const size = cells.reduce((a, b) => a * b);
      const field = Float64Array.from({ length: size }, (_, i) => Math.sin(i * i + 1));
      const mode = cells.map((count, axis) =>
        Math.floor(pick % size / cells.slice(0, axis).reduce((a, b) => a * b, 1)) % count
      );
      const expected = Math.hypot(...fourierMode(field, cells, mode)) ** 2;
      assert.ok(Math.abs(fourierPower(field, cells)[pick % size] - expected) < 1e-13);
    }),
    { seed: 2 },
  );
});

Deno.test("an axis has distinct ticks for data of any size", async () => {
  const values = fc.array(fc.oneof(fc.double({ min: -1e300, max: 1e300 }), fc.constant(NaN)));
  const close = fc.tuple(fc.integer({ min: -17, max: 0 }), fc.double({ min: -1e6, max: 1e6 }))
    .map(([power, value]) => [value, value * (1 + 10 ** power)]);
  await fc.assert(
    fc.property(fc.oneof(values, close), fc.boolean(), (data, log) => {
      const { ticks } = makeRuler({ label: "", log }, [data], 0.05);
      const labels = ticks.map(({ label }) => label).filter(Boolean);
      assert.ok(labels.length >= 2 && labels.length <= 9, labels.join());
      assert.equal(new Set(labels).size, labels.length);
      assert.ok(ticks.every(({ place }) => place > -0.01 && place < 1.01));
    }),
    { seed: 3, numRuns: 1000 },
  );
});

Deno.test("a small ripple on a large value is labelled from an offset", () => {
  const { title, ticks } = makeRuler({ label: "n" }, [[1 - 3e-6, 1 + 3e-6]], 0.05);
  assert.equal(title.replace(/\p{Co}/gu, ""), "n − 1 (×10−6)");
  assert.deepEqual(ticks.map(({ label }) => label), ["−3", "−2", "−1", "0", "1", "2", "3"]);
});

Deno.test("a PNG has lettering, and a signed map is red above zero and blue below", async () => {
  const axis = { label: "", range: [0, SIDE] };
  const map = { ...surface((_x, y) => -Math.sin(y)), label: "", signed: true };
  const panels = [{ x: axis, y: axis, map }];
  const { data, width, height, channels } = decode(await renderPng({ title: "Title", panels }, 1));
  const redness = (row) => {
    const at = (Math.round(row * height) * width + (width >> 1)) * channels;
    return data[at] - data[at + 2];
  };
  assert.ok(redness(0.3) > 50 && redness(0.7) < -50);
  assert.ok(data.subarray(0, 28 * width * channels).some((value) => value < 64));
});

Deno.test("a user's text stays text in an SVG", async () => {
  const name = literal("</text><script>\"$&'{x}\u0000\uE001\uD800");
  const axis = { label: name + symbol("E_x") };
  const curves = [{ x: [0, 1], y: [0, 1], label: name }];
  const svg = await renderSvg({ title: name, panels: [{ title: name, x: axis, y: axis, curves }] });
  assert.equal(svg.match(/&lt;\/text&gt;&lt;script&gt;"\$&amp;'\{x\}/g).length, 5);
  assert.doesNotMatch(svg, /<script|\p{Cc}|\p{Co}|\p{Cs}/u);
});

Deno.test("a name that the font lacks gives a warning, and others do not", async () => {
  for (const [title, expected] of [["電子 e", /lacks 電 子, .*SVG/], ["Ионы α ⊥ ∥ ∫ √ ω", /^$/]]) {
    const warnings = [];
    const panels = [{ title, x: { label: "x" }, y: { label: "y" } }];
    await renderPng({ panels }, 0.3, (warning) => warnings.push(warning));
    assert.match(warnings.join(), expected);
  }
});
