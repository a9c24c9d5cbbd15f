// Exact solutions and the orders of convergence.
import { atMost, type Claim, convergesAt, largest, largestGap } from "../claim.ts";
import type { Check, Simulate } from "../check.ts";

const TAU = 2 * Math.PI;
const PAPERS = { convection: "hll", basis: "local" };

async function errorsAt(
  sizes: number[],
  error: (size: number) => Promise<number>,
): Promise<number[]> {
  const errors = [];
  for (const size of sizes) errors.push(await error(size));
  return errors;
}

/** A neutral gas: n = 1 + A exp(-T t^2 / 2) cos(x - u t). The CFL number stays fixed. */
async function freeStreaming(simulate: Simulate): Promise<Claim[]> {
  const methods: [string, object, number, number][] = [
    ["HLL, Euler", { ...PAPERS, integrator: "euler" }, 1, 256],
    ["HLL, RK2", { ...PAPERS, integrator: "rk2" }, 2, 256],
    ["HLL, RK3", { ...PAPERS, integrator: "rk3" }, 2, 256],
    ["HLL, RK3, uniform basis", { convection: "hll" }, 2, 256],
    ["polynomial of order 4", { space_order: 4 }, 4, 16],
    ["polynomial, local basis", { basis: "local" }, 4, 16],
    ["the default", {}, 6, 16],
  ];
  const claims = [];
  for (const [label, method, order, coarse] of methods) {
    const errors = await errorsAt([coarse, 2 * coarse], async (cells) => {
      const maxwellian = [{ density: "1 + 0.1*cos(x)", velocity: [0.5], temperature: 1 }];
      await using run = await simulate({
        domain: { length: [TAU], cells: [cells] },
        species: [{ name: "gas", charge: 0, mass: 1, maxwellian }],
        method: { order: 12, filter: false, ...method },
        time: { end: 0.5, cfl: 0.4 },
        output: { every: 0.5 },
      });
      const { data: x } = await run.store.read("x");
      const exact = x.map((place) => 1 + 0.1 * Math.exp(-0.125) * Math.cos(place - 0.25));
      return largestGap(await run.frame("density", 0.5, 0), exact);
    });
    claims.push(convergesAt(`Free streaming, ${label}`, errors, order));
  }
  return claims;
}

/** Two thin beams turn about an oblique B, and with them their velocity, pressure and heat flux. */
async function gyration(simulate: Simulate): Promise<Claim[]> {
  const axis = [2 / 7, 3 / 7, 6 / 7];
  const beams = [[0.3, 0, 0.1], [-0.1, 0.2, 0]];
  const claims = [];
  for (const charge of [1, -1]) {
    const turn = (v: number[], angle: number): number[] => {
      const along = v[0] * axis[0] + v[1] * axis[1] + v[2] * axis[2];
      return v.map((value, d) => {
        const cross = v[(d + 1) % 3] * axis[(d + 2) % 3] - v[(d + 2) % 3] * axis[(d + 1) % 3];
        return along * axis[d] + (value - along * axis[d]) * Math.cos(angle) +
          cross * Math.sin(angle);
      });
    };
    const plasma = (angle: number, method: object, end: number, steps: number): object => ({
      domain: { length: [1], cells: [1], velocity_dimensions: 3 },
      species: [{
        name: "beams",
        charge,
        mass: 2,
        maxwellian: beams.map((v, i) => ({
          density: 1e-12 * (1 + i),
          velocity: turn(v, angle),
          temperature: 0.1,
        })),
      }],
      fields: { B: axis, frequency_ratio: 4 },
      method: { basis: "uniform", order: 6, filter: false, ...method },
      time: { end, step: end / steps },
      output: { every: end },
    });
    // The moments that are compared do not depend on the higher orders.
    const warns = ["top quarter of the orders"];
    // Without forces to speak of, the start of a run with turned beams is the exact answer.
    await using exact = await simulate(plasma(2 * charge, {}, 1e-9, 1), { warns });
    const methods: [string, object, number][] = [["the paper's step", {
      ...PAPERS,
      integrator: "euler",
    }, 1], ["uniform basis", {}, 2]];
    for (const [label, method, order] of methods) {
      const errors = await errorsAt([100, 200], async (steps) => {
        await using run = await simulate(plasma(0, method, 1, steps), { warns });
        const gaps = [
          Math.abs(
            (await run.frame("velocity_y", 1, 0))[0] -
              turn(beams[0].map((v, d) => (v + 2 * beams[1][d]) / 3), 2 * charge)[1],
          ),
        ];
        for (const name of ["pressure_xx", "pressure_yz", "heat_flux_x"]) {
          gaps.push(1e12 * largestGap(await run.frame(name, 1, 0), await exact.frame(name, 0, 0)));
        }
        return largest(gaps);
      });
      claims.push(convergesAt(`Gyration, charge ${charge}, ${label}`, errors, order));
    }
  }
  return claims;
}

/** A plane wave along the diagonal of a vacuum. */
async function lightWave(simulate: Simulate): Promise<Claim[]> {
  const error = async (cells: number, steps: number, method: object): Promise<number> => {
    await using run = await simulate({
      domain: { length: [TAU, TAU], cells: [cells, cells], velocity_dimensions: 3 },
      fields: { E: [0, 0, "cos(x + y)"], B: ["cos(x + y)/sqrt(2)", "-cos(x + y)/sqrt(2)", 0] },
      method,
      time: { end: 0.25, step: 0.25 / steps },
      output: { every: 0.25 },
    });
    const field = await run.frame("E_z", 0.25);
    const phase = (i: number): number => TAU * (i % cells + Math.floor(i / cells) + 1) / cells;
    return largestGap(field, field.map((_, i) => Math.cos(phase(i) - 0.25 * Math.SQRT2)));
  };
  const claims = [];
  for (
    const [order, method] of [[2, { convection: "hll" }], [4, { space_order: 4 }], [6, {}]] as const
  ) {
    const errors = await errorsAt([10, 20], (cells) => error(cells, 400, method));
    claims.push(convergesAt(`Light wave, curl of order ${order}, in space`, errors, order));
  }
  for (const maxwell of ["explicit", "implicit"]) {
    const errors = await errorsAt([4, 8], (steps) => error(32, steps, { space_order: 6, maxwell }));
    claims.push(convergesAt(`Light wave, ${maxwell}, in time`, errors, 2));
  }
  return claims;
}

/** A nonlinear wave with all three field components, along `axis` of a box. */
function magnetisedWave(axis: number, cells: number[], method: object, step: number): object {
  const along = "xyz"[axis];
  const turned = <T>(vector: T[]): T[] => vector.map((_, d) => vector[(d - axis + 3) % 3]);
  const maxwellian = [{
    density: `1 + 0.1*cos(${along})`,
    velocity: turned([`0.05*sin(${along})`, 0.05, `0.1*cos(${along})`]),
    temperature: 0.1,
  }];
  return {
    domain: { length: cells.map(() => TAU), cells, velocity_dimensions: 3 },
    species: [{
      name: "electrons",
      charge: -1,
      mass: 1,
      maxwellian,
      basis_velocity: [0, 0, 0],
      basis_temperature: [0.11, 0.11, 0.11],
    }],
    fields: { B: turned([0.3, `0.2*sin(${along})`, 0.1]) },
    method: { order: 8, filter: false, ...method },
    time: { end: 1, step },
    output: { every: 1 },
  };
}

/** The whole step against itself: each difference of two runs falls by two to the order. */
async function wholeStep(simulate: Simulate): Promise<Claim[]> {
  const differences = async (
    sizes: number[],
    build: (size: number) => object,
  ): Promise<number[]> => {
    const energies = await errorsAt(sizes, async (size) => {
      await using run = await simulate(build(size));
      return run.scalars.electric_x.at(-1)! + run.scalars.electric_z.at(-1)!;
    });
    return [Math.abs(energies[0] - energies[1]), Math.abs(energies[1] - energies[2])];
  };
  const claims = [];
  for (
    const [label, method] of Object.entries({
      "": {},
      ", local basis": { basis: "local" },
      ", implicit": { maxwell: "implicit" },
    })
  ) {
    const errors = await differences(
      [10, 20, 40],
      (steps) => magnetisedWave(0, [32], method, 1 / steps),
    );
    claims.push(convergesAt(`Nonlinear wave${label}, in time`, errors, 2));
  }
  for (const order of [4, 6]) {
    const method = { space_order: order, grid_damping: 0.1 };
    const errors = await differences(
      [12, 24, 48],
      (cells) => magnetisedWave(0, [cells], method, 0.002),
    );
    claims.push(convergesAt(`Nonlinear wave, space_order ${order}, in space`, errors, order));
  }
  return claims;
}

async function alongEachAxis(simulate: Simulate): Promise<Claim[]> {
  const claims = [];
  // The strength of the cleaning follows the shortest wave of the whole grid, so with it a box
  // matches a line only if it is one cell thick.
  const methods: [string, object, number][] = [
    ["the paper's method", { ...PAPERS, integrator: "euler" }, 3],
    ["the default method without cleaning", { grid_damping: 0.1, gauss_cleaning: false }, 2],
    ["the default method", { grid_damping: 0.1 }, 1],
  ];
  for (const [label, method, thickness] of methods) {
    const warns = thickness > 1 ? ["gauss_error has grown"] : [];
    await using line = await simulate(magnetisedWave(0, [12], method, 0.05), { warns });
    const gaps = [];
    for (const axis of [0, 1, 2]) {
      await using box = await simulate(
        magnetisedWave(axis, new Array(3).fill(thickness).with(axis, 12), method, 0.05),
        { warns },
      );
      const across = Object.fromEntries(
        [..."xyz"].filter((_, d) => d !== axis).map((name) => [name, -1]),
      );
      for (const name of ["E", "B", "heat_flux"]) {
        const species = name === "heat_flux" ? 0 : undefined;
        for (let d = 0; d < 3; d++) {
          const selection = { time: -1, ...across, ...species === 0 ? { species } : {} };
          const { data } = await box.store.read(`${name}_${"xyz"[(d + axis) % 3]}`, selection);
          gaps.push(largestGap(data, await line.frame(`${name}_${"xyz"[d]}`, 1, species)));
        }
      }
    }
    claims.push(
      atMost(
        `A 1D wave along x, y and z of a box ${thickness} thick, ${label}`,
        largest(gaps),
        1e-13,
      ),
    );
  }
  return claims;
}

export const CHECKS: Record<string, Check> = {
  "free-streaming": freeStreaming,
  gyration,
  "light-wave": lightWave,
  "whole-step": wholeStep,
  "each-axis": alongEachAxis,
};
