// The diagnostics, on plasmas for which theory says what they must show.
import { runningIntegral } from "../../src/analysis/derived/calculus.ts";
import { plotFigure } from "../../src/analysis/plot.ts";
import { readAgainstTime } from "../../src/analysis/quantities.ts";
import type { Check, Simulate } from "../check.ts";
import { type Claim, largest, largestGap, shareAtMost, withinShare } from "../claim.ts";
import { findRoot, plus, response, scale } from "../dispersion.ts";

/** exp(-x) I_n(x), by the trapezoid rule, which converges fast for a periodic integrand. */
function scaledBessel(n: number, x: number): number {
  const angles = Array.from({ length: 128 }, (_, i) => 2 * Math.PI * i / 128);
  return angles.reduce((sum, a) => sum + Math.exp(x * (Math.cos(a) - 1)) * Math.cos(n * a), 0) /
    128;
}

/** The Bernstein wave between harmonics n and n + 1, in units of omega_pe and the Debye length. */
function bernsteinFrequency(k: number, gyration: number, branch: number): number {
  const lambda = (k / gyration) ** 2;
  const weights = Array.from({ length: 40 }, (_, i) => scaledBessel(i + 1, lambda));
  const dielectric = (omega: number): number =>
    weights.reduce(
      (sum, weight, i) =>
        sum - 2 * (i + 1) ** 2 * weight / lambda / (omega ** 2 - ((i + 1) * gyration) ** 2),
      1,
    );
  let [low, high] = [branch * gyration, (branch + 1) * gyration];
  for (let i = 0; i < 50; i++) {
    const middle = (low + high) / 2;
    if (dielectric(middle) < 0) low = middle;
    else high = middle;
  }
  return low;
}

/** The brightest point of each band between harmonics, for k rho from 0.75 to 2. */
async function bernstein(simulate: Simulate): Promise<Claim[]> {
  // The default order is chosen without regard to noise, and damps the waves beyond k rho = 1.5.
  await using run = await simulate("bernstein", {
    set: ['domain.length=["16*pi"]', "domain.cells=[64]", "method.order=56", "time.end=400"],
  });
  const { gyration } = run.store.attributes.case.constants;
  const { x, y, values } = (await plotFigure(run.store, { kind: "omega-k" })).panels[0].map!;
  const columns = Array.from(x, (k, column) => ({ k: Math.abs(k), column }))
    .filter(({ k }) => k > 0.74 * gyration && k < 2.01 * gyration);
  return [1, 2, 3].map((branch) => {
    const rows = [...Array.from(y).keys()].filter((j) => Math.floor(y[j] / gyration) === branch);
    const errors = columns.map(({ k, column }) => {
      const power = (row: number): number => values[row * x.length + column];
      const peaks = rows.filter((j) => power(j) >= power(j - 1) && power(j) >= power(j + 1));
      const brightest = peaks.reduce((best, j) => power(j) > power(best) ? j : best);
      return Math.abs(y[brightest] / bernsteinFrequency(k, gyration, branch) - 1);
    });
    const claim = `Bernstein branch ${branch} of an ω-k diagram, order 56, kρ from 0.75 to 2`;
    return shareAtMost(claim, largest(errors), 0.02);
  });
}

/** Particles a little slower than the wave are sped up, so the energy there moves to higher speeds. */
async function fieldParticle(simulate: Simulate): Promise<Claim[]> {
  const k = 0.3;
  const [frequency] = findRoot((omega) => plus([1, 0], scale(response(omega, k, 1), k ** -2)), [
    1.16,
    -0.01,
  ]);
  // The resonance is gamma / k = 0.04 thermal speeds wide, which takes a high order to show.
  await using run = await simulate("landau", {
    set: [
      `constants.k=${k}`,
      "constants.amplitude=1e-5",
      "domain.cells=[12]",
      "method.order=400",
      "time.end=100",
      "output.every=0.5",
      'output.marginals=["v_x"]',
      "output.velocity_points=256",
    ],
  });
  const [, { x, y }] = (await plotFigure(run.store, { kind: "correlation" })).panels[1].curves!;
  return [1, -1].map((sense) => {
    const side = [...Array.from(x).keys()].filter((i) => sense * x[i] > 0);
    let i = side.reduce((best, j) => y[j] > y[best] ? j : best);
    while (y[i - sense] > 0) i -= sense;
    const crossing = x[i] + (x[i - sense] - x[i]) * y[i] / (y[i] - y[i - sense]);
    const claim = `Landau damping: loss turns to gain of energy at v ${sense > 0 ? ">" : "<"} 0`;
    return withinShare(claim, crossing, sense * frequency / k, 0.01);
  });
}

async function energyTransfer(simulate: Simulate, name: string, set: string[]): Promise<Claim[]> {
  await using run = await simulate(name, { set });
  const claims: Claim[] = [];
  for (const species of run.store.species) {
    const inBox = async (quantity: string): Promise<Float64Array> =>
      (await readAgainstTime(run.store, quantity, species)).values;
    const work = runningIntegral(run.store.times, await inBox("J_dot_E"));
    const strain = runningIntegral(run.store.times, await inBox("pressure_strain"));
    const accounts = [
      ["flow", "J·E less pressure-strain", work.map((value, i) => value - strain[i])],
      ["thermal", "pressure-strain", strain],
    ] as const;
    for (const [kind, source, expected] of accounts) {
      const change = (await inBox(`${kind}_energy`)).map((value, _, all) => value - all[0]);
      const share = largestGap(change, expected) / largest(change.map(Math.abs));
      claims.push(
        shareAtMost(`${name}, ${species}: change of ${kind} energy against ${source}`, share, 0.01),
      );
    }
  }
  return claims;
}

export const CHECKS: Record<string, Check> = {
  "bernstein-diagram": bernstein,
  "field-particle": fieldParticle,
  "transfer-landau": (simulate) =>
    energyTransfer(simulate, "landau-strong", ["time.end=20", "output.every=0.1"]),
  "transfer-vortex": (simulate) => energyTransfer(simulate, "orszag-tang", ["output.every=0.05"]),
};
