// The paper's scheme on the paper's problems.
import { atLeast, atMost, type Claim, largest, shareAtMost, within } from "../claim.ts";
import { energyGap, profileGap, vortexEnergyGap } from "../reference.ts";
import type { Check, Simulate } from "../check.ts";

const ENERGIES = ["electric_x", "electric_y", "magnetic", "kinetic"];

/** The largest `energy_error`. */
const energy = 1e-13;

/** One local basis holds two cold beams poorly, though it follows their low moments. */
const BEAM_WARNINGS = ["leaves out", "top quarter of the orders"];

/**
 * `set` makes a smaller version of each check. The slopes are the paper's, which gives no window. At
 * k = 0.4 the slope depends on the window by 2%, so the whole curve is the better test.
 */
export async function paperLandau(
  simulate: Simulate,
  k: 0.3 | 0.4,
  set: string[] = [],
): Promise<Claim[]> {
  const [slope, from, to] = k === 0.3 ? [-0.0126, 4, 25] : [-0.0673, 2, 18];
  await using run = await simulate(`paper/landau-k${k}`, { set, energy });
  const label = `Landau, k = ${k}`;
  return [
    within(
      `${label}: slope of the maxima, t = ${from} to ${to}`,
      run.fit("electric_x", from, to).rate,
      slope,
      0.0003,
    ),
    shareAtMost(
      `${label}: field energy to t = ${to}, against the grid solver`,
      energyGap(run, `landau-k${k}`, ["electric_x"], to),
      0.005,
    ),
  ];
}

export async function paperWeibel(
  simulate: Simulate,
  end = 70,
  set = ["domain.cells=[400]"],
): Promise<Claim[]> {
  await using run = await simulate("paper/weibel", {
    set: [...set, `time.end=${end}`],
    energy,
    warns: BEAM_WARNINGS,
  });
  const label = `Weibel, ${run.store.attributes.case.domain.cells} cells`;
  const times = [30, 50, 70].filter((time) => time <= end);
  return [
    shareAtMost(`${label}: energies to t = ${end}`, energyGap(run, "weibel", ENERGIES, end), 0.02),
    shareAtMost(
      `${label}: profiles at t = ${times.join(", ")}`,
      await profileGap(run, "weibel", times),
      0.02,
    ),
  ];
}

export async function paperTwoStream(
  simulate: Simulate,
  end = 40,
  limit = 0.1,
  set: string[] = [],
): Promise<Claim[]> {
  await using run = await simulate("paper/two-stream", {
    set: [...set, `time.end=${end}`],
    energy,
    warns: BEAM_WARNINGS,
  });
  return [
    shareAtMost(
      `Two-stream: energies to t = ${end}`,
      energyGap(run, "two-stream", ENERGIES, end),
      limit,
    ),
  ];
}

export async function paperVortex(
  simulate: Simulate,
  end = 4,
  cells = 64,
  order = 12,
  limits: Record<number, number> = { 2: 0.02, 4: 0.04 },
): Promise<Claim[]> {
  const set = [`domain.cells=[${cells},${cells}]`, `method.order=${order}`, `time.end=${end}`];
  // The filter of the shipped file suits order 30.
  await using run = await simulate("paper/orszag-tang", {
    set: [
      ...set,
      "method.filter={rate=10,power=8}",
    ],
    energy,
    // The paper's scheme has no cleaning, and this order is far below its own.
    warns: ["gauss_error has grown", "top quarter of the orders"],
  });
  const label = `Orszag-Tang, ${cells} x ${cells}, order ${order}`;
  return [
    ...[2, 4].filter((time) => time <= end).map((time) =>
      shareAtMost(
        `${label}: field energies at t = ${time}`,
        vortexEnergyGap(run, time, "largest value"),
        limits[time],
      )
    ),
  ];
}

/** Scheme I on the Weibel problem slowed down 20 times, so that light crosses many cells a step. */
export async function schemeOne(simulate: Simulate, end = 40): Promise<Claim[]> {
  const beam = (density: string, drift: number): object => ({
    density,
    velocity: [0, drift / 20],
    temperature: 5e-3 / 400,
  });
  await using run = await simulate({
    domain: { length: [1.5], cells: [96], velocity_dimensions: 2 },
    species: [{
      name: "electrons",
      charge: 1,
      mass: 1,
      maxwellian: [beam("1/6", 0.5), beam("5/6", -0.1)],
    }],
    fields: { B: [0, 0, "1e-3*sin(2*pi*x/1.5)"] },
    method: {
      order: 16,
      convection: "hll",
      integrator: "rk2",
      basis: "local",
      maxwell: "implicit",
    },
    time: { end, cfl: 0.8 },
  }, { energy, warns: [...BEAM_WARNINGS, "too long for the light waves"] });
  const { total, dt } = run.scalars;
  const drift = largest(total.map((value) => Math.abs(value / total[0] - 1)));
  return [
    atLeast("Scheme I, cold beams: c dt / dx", largest(dt) * 96 / 1.5, 5),
    atMost("Scheme I, cold beams: drift of the plain total", drift, 1e-13),
  ];
}

export const CHECKS: Record<string, Check> = {
  "paper-landau-0.3": (simulate) => paperLandau(simulate, 0.3),
  "paper-landau-0.4": (simulate) => paperLandau(simulate, 0.4),
  "paper-weibel": paperWeibel,
  "paper-two-stream": paperTwoStream,
  "paper-orszag-tang": paperVortex,
  "paper-scheme-one": schemeOne,
};
