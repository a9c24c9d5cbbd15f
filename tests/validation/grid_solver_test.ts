import assert from "node:assert/strict";
import { GridSolver, maxwellian } from "../../validation/grid_solver.ts";
import { fitEnergy } from "../../src/analysis/fit.ts";

Deno.test("the grid solver damps a Langmuir wave at Landau's rate", () => {
  const initial = (x, v) => (1 + 1e-4 * Math.cos(0.5 * x)) * maxwellian(v, 0, 1);
  const solver = new GridSolver({
    length: 4 * Math.PI,
    cells: 32,
    box: "periodic",
    species: [{ charge: -1, mass: 1, range: [-7, 7], points: 128, initial }],
    step: 0.05,
  });
  const times = Float64Array.from({ length: 500 }, (_, i) => 0.05 * i);
  const energies = times.map((time) => (solver.advanceTo(time), solver.electricEnergy()));
  const { rate, frequency } = fitEnergy(times, energies, { from: 6, to: 24 });
  assert.ok(Math.abs(rate / -0.153359 - 1) < 2e-3, `${rate}`);
  assert.ok(Math.abs(frequency / 1.415662 - 1) < 1e-3, `${frequency}`);
});

Deno.test("the grid solver loses a free gas at the exact rate, and counts it", () => {
  const initial = (_, v) => maxwellian(v, 0, 1);
  const solver = new GridSolver({
    length: 10,
    cells: 64,
    box: "wall",
    species: [{ charge: 0, mass: 1, range: [-7, 7], points: 128, initial }],
    step: 0.02,
  });
  solver.advanceTo(4);
  const [{ lost, density }] = solver.species;
  const flux = 1 / Math.sqrt(2 * Math.PI);
  assert.ok(Math.abs(lost.particles / (4 * flux) - 1) < 1e-3, `${lost.particles}`);
  assert.ok(Math.abs(lost.energy / (4 * flux) - 1) < 1e-3, `${lost.energy}`);
  const left = density.reduce((sum, n) => sum + n) * 10 / 64;
  assert.ok(Math.abs(left + lost.particles - 10) < 1e-9);
});
