import assert from "node:assert/strict";
import { product, unravel } from "../../src/domain/tiles.ts";
import { planFft } from "../../src/scheme/fields/fft.ts";
import { Laplacian } from "../../src/scheme/fields/laplacian.ts";

const gap = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

Deno.test("the FFT is the plain Fourier sum, for any length", () => {
  for (const length of [1, 2, 3, 8, 12, 23, 29, 45, 58, 96, 101]) {
    const values = new Float64Array(2 * length).map((_, i) => Math.sin(i * i + 1));
    const expected = new Float64Array(2 * length);
    for (let m = 0; m < length; m++) {
      for (let j = 0; j < length; j++) {
        const angle = -2 * Math.PI * (j * m % length) / length;
        expected[2 * m] += values[2 * j] * Math.cos(angle) - values[2 * j + 1] * Math.sin(angle);
        expected[2 * m + 1] += values[2 * j] * Math.sin(angle) +
          values[2 * j + 1] * Math.cos(angle);
      }
    }
    planFft(length)(values);
    assert.ok(gap(values, expected) < 1e-13, `length ${length}`);
  }
});

/** A unit box, and a function that samples on it. */
function unitBox(cells, sides) {
  const spacing = cells.map((count) => 1 / count);
  return {
    laplacian: new Laplacian({ cells, spacing, derivative: [2 / 3, -1 / 12], sides }),
    sample: (f) =>
      new Float64Array(product(cells)).map((_, i) =>
        f(...unravel(i, cells).map((place, axis) => (place + 0.5) * spacing[axis]))
      ),
  };
}

Deno.test("the potential of a wave is right between any sides, in 3D", () => {
  const waves = [
    { sides: ["periodic", "periodic"], k: 2 * Math.PI, phase: 0.3 },
    { sides: ["symmetry", "open"], k: Math.PI, phase: 0 },
    { sides: ["conductor", "conductor"], k: Math.PI, phase: -Math.PI / 2 },
    { sides: ["symmetry", "conductor"], k: Math.PI / 2, phase: 0 },
    { sides: ["conductor", "symmetry"], k: Math.PI / 2, phase: -Math.PI / 2 },
  ];
  waves.forEach((_, first) => {
    const chosen = [0, 1, 2].map((axis) => waves[(first + axis) % waves.length]);
    const { laplacian, sample } = unitBox([21, 20, 22], chosen.map(({ sides }) => sides));
    const exact = (along) => (...point) =>
      product(
        chosen.map(({ k, phase }, axis) =>
          axis === along ? k * Math.sin(k * point[axis] + phase) : Math.cos(k * point[axis] + phase)
        ),
      );
    const squared = chosen.reduce((sum, { k }) => sum + k * k, 0);
    const { potential, E } = laplacian.solve(sample(exact()).map((value) => squared * value));
    assert.ok(gap(potential, sample(exact())) < 1e-3);
    E.forEach((component, axis) => assert.ok(gap(component, sample(exact(axis))) < 5e-3));
  });
});

Deno.test("a uniform charge has its exact field, up to the walls", () => {
  const fields = [
    [["conductor", "conductor"], [2, -1], (x) => x - 0.5 + 3],
    [["symmetry", "conductor"], [0, 4], (x) => x],
    [["conductor", "open"], [4, 0], (x) => x - 1],
    [["open", "open"], [0, 0], (x) => x - 0.5],
    [["open", "symmetry"], [0, 0], (x) => x - 1],
  ];
  for (const [sides, potentials, exact] of fields) {
    const { laplacian, sample } = unitBox([16], [sides]);
    const { E: [E] } = laplacian.solve(sample(() => 1), [potentials]);
    assert.ok(gap(E, sample(exact)) < 1e-12, `${sides}: ${gap(E, sample(exact))}`);
  }
});

Deno.test("one side of a square at a potential gives a quarter of it in the middle", () => {
  const grounded = ["conductor", "conductor"];
  const { laplacian, sample } = unitBox([31, 31], [grounded, grounded]);
  const { potential } = laplacian.solve(sample(() => 0), [[0, 0], [0, 1]]);
  assert.ok(Math.abs(potential[15 * 31 + 15] - 0.25) < 1e-12);
});
