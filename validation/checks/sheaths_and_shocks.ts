// The shipped cases with walls, against independent solutions. No case has a [method].
import { loadCase } from "../../mod.ts";
import type { Check, Simulate } from "../check.ts";
import { atLeast, type Claim, largest, largestGap, shareAtMost, withinShare } from "../claim.ts";
import { GridSolver, maxwellian } from "../grid_solver.ts";
import { referenceTable } from "../reference.ts";
import { valueAt } from "../simulate.ts";

const JUMP = ["unless it is meant to jump"];

/** The means of runs of `count` values. */
function coarsen(values: Float64Array, count: number): Float64Array {
  return new Float64Array(values.length / count).map((_, i) =>
    values.subarray(i * count, (i + 1) * count).reduce((sum, value) => sum + value) / count
  );
}

async function shockTube(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate("shock-tube", { warns: JUMP });
  const expected = referenceTable("sod-dougherty").density;
  const density = await run.frame("density", 0.1, 0);
  const gaps = coarsen(density, density.length / expected.length).map((n, i) =>
    Math.abs(n / expected[i] - 1)
  );
  return [
    shareAtMost("`shock-tube`: largest error of the density, against Gkeyll", largest(gaps), 0.01),
  ];
}

/** Riemann's problem for gamma = 3 and gases at rest: a rarefaction to the left, a shock to the right. */
function eulerPlateaus(left: number[], right: number[]) {
  const [[nL, pL], [nR, pR]] = [left, right];
  const sound = Math.sqrt(3 * pL / nL);
  const behindFan = (p: number): number => sound * (1 - Math.cbrt(p / pL));
  const behindShock = (p: number): number => (p - pR) / Math.sqrt(nR * (2 * p + pR));
  let [low, high] = [pR, pL];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (behindFan(middle) > behindShock(middle)) low = middle;
    else high = middle;
  }
  const velocity = behindFan(low);
  const densities = [nL * Math.cbrt(low / pL), nR * (2 * low + pR) / (low + 2 * pR)];
  const fronts = [2 * velocity - sound, velocity, velocity * densities[1] / (densities[1] - nR)];
  return { pressure: low, velocity, densities, fronts };
}

async function eulerLimit(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate("shock-tube", { set: ["constants.frequency=1e5"], warns: JUMP });
  const { pressure, velocity, densities, fronts } = eulerPlateaus([1, 1], [
    0.125,
    0.125 * Math.sqrt(0.8),
  ]);
  const [n, u, p] = await Promise.all(
    ["density", "velocity_x", "pressure_xx"].map((name) => run.frame(name, 0.1, 0)),
  );
  const cellAt = (speed: number): number => Math.floor((0.5 + 0.1 * speed) * n.length);
  const errors = densities.flatMap((density, side) => {
    const third = (fronts[side + 1] - fronts[side]) / 3;
    const [from, to] = [cellAt(fronts[side] + third), cellAt(fronts[side + 1] - third)];
    return ([[n, density], [u, velocity], [p, pressure]] as const).map(([values, exact]) =>
      largest(values.slice(from, to + 1).map((value) => Math.abs(value / exact - 1)))
    );
  });
  const shocked = cellAt((fronts[1] + fronts[2]) / 2);
  const overshoots = [
    largest(u) / velocity,
    largest(n.subarray(shocked)) / densities[1],
    largest(p.subarray(shocked)) / pressure,
    largest(n),
  ];
  const label = "`shock-tube` at the frequency 1e5";
  return [
    shareAtMost(
      `${label}: n, u and p over the middle third of Euler's plateaus`,
      largest(errors),
      0.01,
    ),
    shareAtMost(`${label}: overshoot`, largest(overshoots) - 1, 0.03),
  ];
}

/** A uniform plasma meets a wall. Ampere's law alone would give a wrong E in the last cells. */
async function youngSheath(simulate: Simulate): Promise<Claim[]> {
  const [length, end, masses] = [12, 40, [1, 25]];
  const grid = new GridSolver({
    length,
    cells: 128,
    box: "wall",
    step: 0.02,
    species: masses.map((mass, s) => ({
      charge: 2 * s - 1,
      mass,
      range: s === 0 ? [-6, 6] : [-1.5, 1.5],
      points: 128,
      stride: 1 + 3 * s,
      initial: (_, v) => maxwellian(v, 0, 1 / mass),
    })),
  });
  grid.advanceTo(end);
  const expected = coarsen(grid.field(), 2);
  const tables = (model: string, cells: number): object => ({
    domain: { length: [length], cells: [cells], boundaries: [["reflect", "absorb"]] },
    species: masses.map((mass, s) => ({
      name: `${mass}`,
      charge: 2 * s - 1,
      mass,
      maxwellian: [{ density: 1, temperature: 1 }],
    })),
    fields: { model, boundaries: [["symmetry", "conductor"]] },
    time: { end },
  });
  await using ampere = await simulate(tables("ampere", 64), { gauss: 0.03 });
  await using poisson = await simulate(tables("poisson", 64), { gauss: 0.03, energy: 1e-4 });
  await using coarse = await simulate(tables("poisson", 32), {
    energy: 1e-4,
    warns: ["gauss_error"],
  });
  const claims = [];
  for (const [model, run] of Object.entries({ ampere, poisson })) {
    const gap = largestGap(await run.frame("E_x", end), expected) / largest(expected);
    claims.push(
      shareAtMost(`A young sheath, ${model}: E up to the wall, against the grid solver`, gap, 0.03),
    );
  }
  const [before, after] = [coarse, poisson].map(({ scalars }) => largest(scalars.energy_error));
  return [
    ...claims,
    atLeast(
      "A young sheath, poisson: order of energy_error in space",
      Math.log2(before / after),
      1.75,
    ),
  ];
}

async function sheath(simulate: Simulate): Promise<Claim[]> {
  const { constants, domain: { length: [length] }, time: { end } } = await loadCase("sheath");
  const { mass_ratio: mass, rate, source_temperature, collisions } = constants;
  const grid = new GridSolver({
    length,
    cells: 32,
    box: "wall",
    step: 0.05,
    species: [{
      charge: -1,
      mass: 1,
      range: [-11, 11],
      points: 128,
      initial: (_, v) => maxwellian(v, 0, 1),
      source: (_, v) => rate * maxwellian(v, 0, source_temperature),
      collisions,
    }, {
      charge: 1,
      mass,
      range: [-0.3, 0.3],
      points: 96,
      initial: (_, v) => maxwellian(v, 0, 3 / mass),
      source: (_, v) => rate * maxwellian(v, 0, source_temperature / mass),
      collisions: collisions / Math.sqrt(mass),
      stride: 20,
    }],
  });
  const span = 200;
  grid.advanceTo(end - span);
  const before = grid.species.map(({ lost }) => ({ ...lost }));
  grid.advanceTo(end);

  // Each of some 70,000 steady steps may round the mass by 1e-16, and all do so alike.
  await using run = await simulate("sheath", { mass: 2e-11, energy: 0.02 });
  const [potential, earlier] = [
    await run.frame("potential", end),
    await run.frame("potential", end - span),
  ];
  const expected = grid.potential();
  const flux = (quantity: string, s: number): number => {
    const lost = run.species[`${quantity}_out_x_upper`][s];
    return (lost.at(-1)! - valueAt(run.scalars.time, lost, end - span)) / span;
  };
  return [
    shareAtMost(
      `\`sheath\`: change of the potential in the last ${span} time units`,
      largestGap(potential, earlier) / potential[0],
      0.005,
    ),
    withinShare(
      "`sheath`: the ions' wall flux, against what the source brings",
      flux("particles", 1),
      rate * length,
      0.01,
    ),
    shareAtMost(
      "`sheath`: potential, against the grid solver",
      largestGap(coarsen(potential, potential.length / 16), coarsen(expected, 2)) / expected[0],
      0.03,
    ),
    ...["electrons", "ions"].flatMap((name, s) =>
      (["particles", "energy"] as const).map((quantity) =>
        withinShare(
          `\`sheath\`: wall flux of the ${name}' ${quantity}, against the grid solver`,
          flux(quantity, s),
          (grid.species[s].lost[quantity] - before[s][quantity]) / span,
          0.03,
        )
      )
    ),
  ];
}

export const CHECKS: Record<string, Check> = { shockTube, eulerLimit, youngSheath, sheath };
