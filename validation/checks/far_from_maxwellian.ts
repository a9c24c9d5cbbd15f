// Beams, trapping and vacuum against discrete-velocity solvers. No case has a [method] table.
import type { Check, Simulate } from "../check.ts";
import { type Claim, largest, shareAtMost, withinShare } from "../claim.ts";
import { GridSolver, maxwellian } from "../grid_solver.ts";
import { energyGap, peakOf, referenceTable } from "../reference.ts";
import type { Outcome } from "../simulate.ts";

/** After saturation, filaments grow finer than any order. */
const warns = ["top quarter of the orders"];

function follows(run: Outcome, name: string, end: number, limit: number): Claim {
  const gap = energyGap(run, name, ["electric_x"], end);
  return shareAtMost(`Field energy to t = ${end}, of its largest value`, gap, limit);
}

/** The highest peak before `end`. */
function firstPeak(run: Outcome, name: string, end: number, limit: number): Claim {
  const [found, expected] = [run.scalars, referenceTable(name)].map(({ time, electric_x }) =>
    peakOf(time, electric_x, end).value
  );
  return withinShare("First peak of the field energy", found, expected, limit);
}

function lateMean(run: Outcome, name: string): Claim {
  const table = referenceTable(name);
  const from = 0.75 * table.time.at(-1)!;
  const [found, expected] = [run.scalars, table].map(({ time, electric_x }) => {
    const lengths = time.map((to, n) => to > from ? to - Math.max(from, time[n - 1]) : 0);
    const areas = lengths.map((length, n) => length * (electric_x[n] + electric_x.at(n - 1)!) / 2);
    return areas.reduce((sum, area) => sum + area) / (time.at(-1)! - from);
  });
  return withinShare("Its mean over the last quarter", found, expected, 0.15);
}

function beams(temperature: number, cells: number): object {
  const parts = [1, -1].map((drift) => ({
    density: "0.5*(1 + 0.001*cos(0.5*x))",
    velocity: [drift],
    temperature,
  }));
  return {
    domain: { length: ["4*pi"], cells: [cells] },
    species: [{ name: "electrons", charge: -1, mass: 1, maxwellian: parts }],
    fields: { model: "ampere" },
    time: { end: 60 },
  };
}

/** How far the distribution of the first species dips below zero, as a share of its peak. */
export async function undershoot(run: Outcome, time: number): Promise<Claim> {
  const f = await run.frame("marginal_x", time, 0);
  const dip = largest(f.map((value) => -value)) / largest(f);
  return shareAtMost(`Dip of f below zero at t = ${time}, of its peak`, dip, 0.1);
}

/** The grid is too coarse after saturation: by t = 45 it costs 3%, and twice the cells 0.4%. */
async function warmBeams(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate({
    ...beams(0.04, 96),
    output: { every: 2, marginals: ["v_x"] },
  }, { warns: ["grid is too coarse"] });
  return [
    follows(run, "two-stream-warm", 30, 0.01),
    lateMean(run, "two-stream-warm"),
    await undershoot(run, 26),
  ];
}

async function coldBeams(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate(beams(0.0025, 192), { warns });
  return [firstPeak(run, "two-stream-cold", 28, 0.01), lateMean(run, "two-stream-cold")];
}

async function buneman(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate("buneman", { warns: [...warns, "gauss_error has grown"] });
  return [firstPeak(run, "buneman", 52, 0.02), lateMean(run, "buneman")];
}

/** Under Ampere's law the electrons' current rings, so that they swing by 10 thermal speeds. */
async function ringingBuneman(simulate: Simulate): Promise<Claim[]> {
  const species = (name: string, charge: number, mass: number, part: object): object => ({
    name,
    charge,
    mass,
    maxwellian: [part],
  });
  await using run = await simulate({
    domain: { length: ["2*pi/11.2"], cells: [64] },
    species: [
      species("electrons", -1, 1, { density: 1, velocity: [0.1], temperature: 1e-4 }),
      species("ions", 1, 100, { density: "1 + 0.01*cos(11.2*x)", temperature: 1e-2 }),
    ],
    fields: { model: "ampere" },
    time: { end: 150 },
  }, { warns });
  return [follows(run, "buneman-ringing", 110, 0.03), lateMean(run, "buneman-ringing")];
}

async function expansion(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate("expansion");
  return [follows(run, "expansion", 80, 0.02), lateMean(run, "expansion")];
}

/** A weak wave damps until its trapped electrons have bounced, and then grows again. */
async function weakTrapping(simulate: Simulate): Promise<Claim[]> {
  const [k, amplitude, end] = [0.3, 0.004, 250];
  await using run = await simulate("landau", {
    set: [
      `constants.k=${k}`,
      `constants.amplitude=${amplitude}`,
      "domain.cells=[24]",
      `time.end=${end}`,
      `output.every=${end}`,
    ],
  });
  const initial = (x: number, v: number): number =>
    (1 + amplitude * Math.cos(k * x)) * maxwellian(v, 0, 1);
  const solver = new GridSolver({
    length: 2 * Math.PI / k,
    cells: 32,
    box: "periodic",
    species: [{ charge: -1, mass: 1, range: [-6, 6], points: 768, initial }],
    step: 0.1,
  });
  const times = Float64Array.from({ length: 10 * end + 1 }, (_, n) => n / 10);
  const energies = times.map((time) => (solver.advanceTo(time), solver.electricEnergy()));
  return [50, 100, 150, 200, 250].map((time) => {
    const [found, expected] = [[run.scalars.time, run.scalars.electric_x], [times, energies]].map((
      [rows, energy],
    ) =>
      Math.sqrt(largest(energy.filter((_, n) => rows[n] > time - 5 && rows[n] <= time)) / energy[0])
    );
    return withinShare(`Amplitude at t = ${time}, of the first`, found, expected, 0.02);
  });
}

export const CHECKS: Record<string, Check> = {
  "two-stream-warm": warmBeams,
  "two-stream-cold": coldBeams,
  buneman,
  "buneman-ringing": ringingBuneman,
  expansion,
  "weak-trapping": weakTrapping,
};
