// Mirrors, absorbing and open sides, against symmetry and exact solutions. No case has a [method].
import { fitEnergy } from "../../src/analysis/fit.ts";
import { product, ravel, unravel } from "../../src/domain/tiles.ts";
import type { Check, Simulate } from "../check.ts";
import { atMost, type Claim, largest, largestGap, shareAtMost, withinShare } from "../claim.ts";

function species(name: string, charge: number, mass: number, ...maxwellian: object[]): object {
  return { name, charge, mass, maxwellian };
}

interface Tables {
  domain: { length: number[]; cells: number[] };
  species: object[];
  fields: object;
  time: { end: number };
}

/** Runs a periodic problem, and its part between mirrors at 0 and at half of each length. */
async function mirrorGap(simulate: Simulate, whole: Tables, names: string[]): Promise<number> {
  const { length, cells } = whole.domain;
  const half = cells.map((count) => count / 2);
  await using periodic = await simulate(whole);
  await using mirrored = await simulate({
    ...whole,
    domain: {
      length: length.map((side) => side / 2),
      cells: half,
      boundaries: half.map(() => "reflect"),
    },
    fields: { ...whole.fields, boundaries: half.map(() => "symmetry") },
  });
  const gaps = [];
  for (const name of names) {
    const index = /^[EB]_/.test(name) ? undefined : 0;
    const all = await periodic.frame(name, whole.time.end, index);
    const part = Array.from(
      { length: product(half) },
      (_, i) => all[ravel(unravel(i, half), cells)],
    );
    gaps.push(
      largestGap(await mirrored.frame(name, whole.time.end, index), part) /
        largest(part.map(Math.abs)),
    );
  }
  return largest(gaps);
}

async function mirror1D(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  for (const model of ["poisson", "ampere"]) {
    const gap = await mirrorGap(simulate, {
      domain: { length: [4 * Math.PI], cells: [64] },
      species: [
        species("electrons", -1, 1, {
          density: "1 + 0.3*cos(x/2)",
          velocity: ["0.3*sin(x/2)"],
          temperature: 1,
        }),
        species("ions", 1, 16, { density: "1 + 0.1*cos(x)", temperature: 0.5 }),
      ],
      fields: { model },
      time: { end: 20 },
    }, ["E_x", "density", "current_x", "heat_flux_x"]);
    claims.push(atMost(`Strong Langmuir wave, ${model}: the half between mirrors`, gap, 1e-10));
  }
  return claims;
}

/** A grid of magnetic islands, stirred. It has the symmetry of a mirror in x and in y. */
const ISLANDS: Tables = {
  domain: { length: [2 * Math.PI, 2 * Math.PI], cells: [16, 16] },
  species: [
    species("electrons", -1, 1, {
      density: "1 + 0.1*cos(x)*cos(y)",
      velocity: ["0.02*sin(x)*cos(y)", "0.03*sin(y)", "-0.04*cos(x)"],
      temperature: 0.01,
    }),
    species("ions", 1, 4, {
      density: "1 + 0.08*cos(x)*cos(y)",
      temperature: "0.02 + 0.002*cos(y)",
    }),
  ],
  fields: { B: ["0.05*sin(y)", "0.04*sin(x)", "0.02*sin(x)*sin(y)"] },
  time: { end: 4 },
};

async function mirror2D(simulate: Simulate): Promise<Claim[]> {
  const names = ["E_x", "E_y", "E_z", "B_x", "B_y", "B_z", "density", "current_z", "pressure_xy"];
  const gap = await mirrorGap(simulate, ISLANDS, names);
  return [atMost("Magnetic islands in 2D3V: the quarter between mirrors", gap, 1e-10)];
}

/** The charge in its corners makes E singular there, which no grid resolves. */
async function closedBox(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate({
    domain: { length: [1, 1], cells: [12, 12], boundaries: ["reflect", "reflect"] },
    species: [
      species("electrons", -1, 1, { density: "1 + 0.1*cos(pi*x)*cos(pi*y)", temperature: 0.02 }),
      species("ions", 1, 4, { density: 1, temperature: "0.02 + 0.002*cos(pi*y)" }),
    ],
    fields: { B: [0.05, 0, "0.1 + 0.02*cos(pi*x)*cos(pi*y)"] },
    time: { end: 10 },
  }, { warns: ["the grid is too coarse"] });
  const label = "A magnetised plasma between conductors in 2D3V";
  return [
    atMost(`${label}: mass_error`, largest(run.scalars.mass_error), 1e-14),
    atMost(`${label}: energy_error`, largest(run.scalars.energy_error), 1e-12),
  ];
}

/** A particle of speed v has left once v t exceeds its way to the wall, by the mirror if need be. */
async function freeGas(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  for (const dimensions of [1, 3]) {
    await using run = await simulate({
      domain: {
        length: [1],
        cells: [64],
        velocity_dimensions: dimensions,
        boundaries: [["reflect", "absorb"]],
      },
      species: [species("gas", 0, 1, { density: 1, temperature: 1 })],
      fields: { model: "none" },
      time: { end: 2 },
    });
    const lost = (time: number, weight: (v: number) => number): number => {
      let sum = 0;
      for (let v = 0.0005; v < 9; v += 0.001) {
        sum += Math.min(v * time, 2) * weight(v) * Math.exp(-v * v / 2);
      }
      return 0.001 * sum / Math.sqrt(2 * Math.PI);
    };
    const { time } = run.scalars;
    const rows = [...time.keys()].filter((row) => time[row] >= 0.1 && row % 8 === 0);
    const worst = (column: string, weight: (v: number) => number): number =>
      largest(
        rows.map((row) => Math.abs(run.species[column][0][row] / lost(time[row], weight) - 1)),
      );
    const label = `A free gas in ${dimensions}V at an absorbing wall, t = 0.1 to 2`;
    claims.push(
      shareAtMost(`${label}: particles lost`, worst("particles_out_x_upper", () => 1), 0.01),
      shareAtMost(
        `${label}: energy lost`,
        worst("energy_out_x_upper", (v) => (v * v + dimensions - 1) / 2),
        0.01,
      ),
    );
  }
  return claims;
}

async function throughFlow(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  const flow = { density: 1, velocity: [0.08, 0], temperature: 0.004 };
  for (
    const fields of [{ model: "poisson" }, { model: "maxwell", E: [0, 0.008, 0], B: [0, 0, 0.1] }]
  ) {
    await using run = await simulate({
      domain: { length: [2], cells: [16], boundaries: ["inflow"] },
      species: [species("electrons", -1, 1, flow), species("ions", 1, 25, flow)],
      fields,
      time: { end: 50 },
    });
    const changes = [];
    for (const name of ["density", "velocity_x", "temperature"]) {
      for (const index of [0, 1]) {
        const first = await run.frame(name, 0, index);
        changes.push(largestGap(await run.frame(name, 50, index), first) / first[0]);
      }
    }
    const label = `A plasma crosses the box twice between inflow sides, ${fields.model}`;
    claims.push(atMost(`${label}: change`, largest(changes), 1e-10));
  }
  return claims;
}

async function openSide(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  const pulse = "exp(-((x - 6)/1.5)^2)*sin(2*pi*x)";
  for (const set of [[], ["method.maxwell=implicit"]]) {
    await using run = await simulate({
      domain: { length: [12], cells: [384] },
      fields: { E: [0, pulse, 0], B: [0, 0, pulse], boundaries: ["open"] },
      time: { end: 12 },
    }, { set });
    const { total } = run.scalars;
    const label = `Light at an open side, 32 cells a wavelength, ${
      set.length ? "implicit" : "explicit"
    }`;
    claims.push(
      shareAtMost(`${label}: amplitude reflected`, Math.sqrt(total.at(-1)! / total[0]), 0.01),
    );
  }
  return claims;
}

async function cavity(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  const modes = {
    TM: { E: [0, 0, "sin(pi*x)*sin(pi*y/0.7)"] },
    TE: { B: [0, 0, "cos(pi*x)*cos(pi*y/0.7)"] },
  };
  for (const [name, field] of Object.entries(modes)) {
    await using run = await simulate({
      domain: { length: [1, 0.7], cells: [48, 40], velocity_dimensions: 3 },
      fields: { ...field, boundaries: ["conductor", "conductor"] },
      time: { end: 10 },
    });
    const { frequency } = fitEnergy(run.scalars.time, run.scalars.magnetic, { from: 0, to: 10 });
    const exact = Math.PI * Math.hypot(1, 1 / 0.7);
    claims.push(withinShare(`A cavity's ${name} mode (1, 1): frequency`, frequency!, exact, 0.001));
  }
  return claims;
}

export const CHECKS: Record<string, Check> = {
  mirror1D,
  mirror2D,
  closedBox,
  freeGas,
  throughFlow,
  openSide,
  cavity,
};
