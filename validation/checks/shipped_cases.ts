// The default method on the shipped cases.
import { atLeast, atMost, type Claim, largest, shareAtMost, withinShare } from "../claim.ts";
import type { Outcome } from "../simulate.ts";
import { fitEnergy } from "../../src/analysis/fit.ts";
import {
  interpolate,
  linearTheory,
  peakOf,
  referenceTable,
  vortexEnergyGap,
  vortexIonGap,
} from "../reference.ts";
import { undershoot } from "./far_from_maxwellian.ts";
import type { Check, Simulate } from "../check.ts";

/** What the default method promises of the residual of Gauss's law. */
const gauss = 0.01;

export async function landau(simulate: Simulate, k: number): Promise<Claim[]> {
  const end = k === 0.3 ? 60 : 30;
  await using run = await simulate("landau", {
    set: [`constants.k=${k}`, `time.end=${end}`],
    gauss,
  });
  const { rate, frequency } = run.fit("electric_x", 5, Math.min(end, 40));
  const theory = linearTheory(`landau-k${k}`);
  const label = `Landau, k = ${k}`;
  const claims = [
    withinShare(`${label}: rate`, rate, theory.growth_rate, 0.01),
    withinShare(`${label}: frequency`, frequency, theory.omega_real, 0.002),
  ];
  if (k === 0.3) {
    const late = run.fit("electric_x", 40, 60);
    claims.push(
      withinShare(
        `${label}: rate from t = 40 to 60 (no recurrence)`,
        late.rate,
        theory.growth_rate,
        0.01,
      ),
    );
  }
  return claims;
}

export async function bumpOnTail(simulate: Simulate, set: string[] = []): Promise<Claim[]> {
  await using run = await simulate("bump-on-tail", { set, gauss });
  const { growth_rate } = linearTheory("bump-on-tail");
  return [
    withinShare("Bump-on-tail: growth", run.fit("electric_x", 25, 45).rate, growth_rate, 0.005),
  ];
}

export async function strongLandau(simulate: Simulate, set: string[] = []): Promise<Claim[]> {
  await using run = await simulate("landau-strong", { set, gauss });
  const { time, electric_x } = referenceTable("landau-strong");
  const compare = (what: string, from: number, to: number, limit: number): Claim =>
    withinShare(
      `Strong Landau: ${what}, t = ${from} to ${to}`,
      run.fit("electric_x", from, to).rate,
      fitEnergy(time, electric_x, { from, to }).rate,
      limit,
    );
  return [
    compare("decay", 0, 12, 0.005),
    compare("regrowth", 20, 40, 0.02),
  ];
}

export async function saturation(
  simulate: Simulate,
  name: "two-stream" | "weibel",
  set: string[] = [],
): Promise<Claim[]> {
  await using run = await simulate(name, { set, gauss });
  const [label, column] = name === "weibel" ? ["Weibel", "magnetic"] : ["Two-stream", "electric_x"];
  // The first peak is the saturation; the reference is trusted a little past it.
  const [found, expected] = [run.scalars, referenceTable(name)].map(({ time, [column]: energy }) =>
    peakOf(time, energy, name === "weibel" ? 100 : 55)
  );
  return [
    withinShare(`${label}: peak of ${column}`, found.value, expected.value, 0.02),
    withinShare(`${label}: time of the peak`, found.time, expected.time, 0.005),
    ...name === "two-stream" ? [await undershoot(run, 50)] : [],
  ];
}

export async function vortex(simulate: Simulate, end = 4, set: string[] = []): Promise<Claim[]> {
  await using run = await simulate("orszag-tang", { set: [...set, `time.end=${end}`], gauss });
  const claims = [2, 4].filter((time) => time <= end).map((time) =>
    shareAtMost(
      `Orszag-Tang: each field energy at t = ${time}`,
      vortexEnergyGap(run, time, "value"),
      0.01,
    )
  );
  for (const moment of ["density", "pressure"] as const) {
    const gap = await vortexIonGap(run, end, moment);
    claims.push(shareAtMost(`Orszag-Tang: ion ${moment} at t = ${end}, of its range`, gap, 0.01));
  }
  return claims;
}

async function classicVortex(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate("orszag-tang-classic", { gauss });
  const { total } = run.scalars;
  // Explicit Maxwell keeps the total less a term of order dt^2, which `energy_error` allows for.
  const drift = largest(total.map((value) => Math.abs(value / total[0] - 1)));
  return [atMost("Classical Orszag-Tang: drift of the plain total", drift, 1e-5)];
}

/** The flux between the X-point and the O-point of the lower sheet. */
async function islandFlux(run: Outcome, time: number): Promise<number> {
  const [breadth, height] = run.store.attributes.case.domain.length;
  const x = new Float64Array(200).map((_, i) => (i + 0.5) * breadth / 200);
  const normal = interpolate(run, await run.frame("B_y", time), [x, x.map(() => height / 4)]);
  let potential = 0;
  const potentials = normal.map((value) => potential -= value * breadth / x.length);
  return largest(potentials) + largest(potentials.map((value) => -value));
}

async function reconnection(simulate: Simulate): Promise<Claim[]> {
  await using coarse = await simulate("reconnection", { gauss });
  await using fine = await simulate("reconnection", { set: ["domain.cells=[44,100]"], gauss });
  const [rough, sharp] = await Promise.all(
    [coarse, fine].map((run) =>
      Promise.all(Array.from(run.store.times, (time) => islandFlux(run, time)))
    ),
  );
  const gap = largest(rough.map((flux, i) => Math.abs(flux / sharp[i] - 1)));
  return [
    atLeast("Reconnection: final flux over the seed's", rough.at(-1)! / rough[0], 3),
    shareAtMost("Reconnection: flux on 32 x 72 against 44 x 100, all frames", gap, 0.01),
  ];
}

export const CHECKS: Record<string, Check> = {
  "landau-0.3": (simulate) => landau(simulate, 0.3),
  "landau-0.4": (simulate) => landau(simulate, 0.4),
  "landau-0.5": (simulate) => landau(simulate, 0.5),
  "bump-on-tail": bumpOnTail,
  "landau-strong": strongLandau,
  "two-stream": (simulate) => saturation(simulate, "two-stream"),
  "weibel": (simulate) => saturation(simulate, "weibel"),
  "orszag-tang": vortex,
  "orszag-tang-classic": classicVortex,
  reconnection,
};
