// Collisions against exact solutions and linear theory, with no [method] table.
import type { Check, Simulate } from "../check.ts";
import { atMost, type Claim, largest, shareAtMost, withinShare } from "../claim.ts";
import { collisionalLangmuir, sound } from "../collisional_theory.ts";

const MODELS = { dougherty: "Dougherty", bgk: "BGK" };
const MASS = 1e-13;

function gas(name: string, mass: number, ...maxwellian: object[]): object {
  return { name, charge: 0, mass, maxwellian };
}

const gaussian = (v: number, mean: number, variance: number): number =>
  Math.exp(-((v - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);

/** The largest error of any marginal in any frame, as a share of its peak. */
async function relaxationError(
  simulate: Simulate,
  model: string,
  dimensions: number,
  step: number,
): Promise<number> {
  const parts = [
    { density: 0.6, velocity: [1.2, 0.3, 0], temperature: 0.5 },
    { density: 0.4, velocity: [-1.3, 0, -0.2], temperature: 0.8 },
  ].map((part) => ({ ...part, velocity: part.velocity.slice(0, dimensions) }));
  const axes = ["x", "y", "z"].slice(0, dimensions);
  const mean = axes.map((_, d) =>
    parts.reduce((sum, part) => sum + part.density * part.velocity[d], 0)
  );
  const variance = parts.reduce(
    (sum, { density, velocity, temperature }) =>
      sum +
      density *
        (temperature + velocity.reduce((all, u, d) => all + (u - mean[d]) ** 2, 0) / dimensions),
    0,
  );
  const every = Math.max(0.2, step);
  await using run = await simulate({
    domain: { length: [1], cells: [1] },
    species: [gas("gas", 1, ...parts)],
    collisions: [{ species: "gas", model, frequency: 1 }],
    fields: { model: "none" },
    time: { end: 5 * every, step },
    output: { every, marginals: axes.map((axis) => `v_${axis}`) },
  }, { mass: MASS });
  const errors = [];
  for (const [d, axis] of axes.entries()) {
    const { data: velocities } = await run.store.read(`velocity_grid_${axis}`, { species: 0 });
    for (const time of run.store.times) {
      const a = Math.exp(-time);
      const exact = velocities.map((v) =>
        parts.reduce(
          (sum, { density, velocity: { [d]: u }, temperature }) =>
            sum + density * (model === "bgk"
                ? a * gaussian(v, u, temperature) + (1 - a) * gaussian(v, mean[d], variance)
                : gaussian(
                  v,
                  mean[d] + a * (u - mean[d]),
                  variance + a * a * (temperature - variance),
                )),
          0,
        )
      );
      const marginal = await run.frame(`marginal_${axis}`, time, 0);
      errors.push(largest(exact.map((value, i) => Math.abs(marginal[i] - value))) / largest(exact));
    }
  }
  return largest(errors);
}

/** The errors of the rates at which a slip, and a difference of temperature, decay. */
async function meetingErrors(simulate: Simulate, model: string, mass: number): Promise<number[]> {
  const [density, nu] = [0.7, 0.5];
  const rates = [nu * (1 + 1 / (density * mass)), 2 * nu / (1 + mass) * (1 + 1 / density)];
  const errors = [];
  for (const [k, quantity] of ["velocity_x", "temperature"].entries()) {
    const end = 1.5 / rates[k];
    await using run = await simulate({
      domain: { length: [1], cells: [1], velocity_dimensions: 3 },
      species: [
        gas("light", 1, { density: 1, velocity: [k === 0 ? 0.5 : 0, 0, 0], temperature: 1 }),
        gas("heavy", mass, { density, temperature: k === 0 ? 1 : 0.4 }),
      ],
      collisions: [{ species: ["light", "heavy"], model, frequency: nu }],
      fields: { model: "none" },
      time: { end },
    }, { mass: MASS });
    const gap = async (time: number): Promise<number> =>
      (await run.frame(quantity, time, 0))[0] - (await run.frame(quantity, time, 1))[0];
    errors.push(Math.abs(Math.log(await gap(0) / await gap(end)) / end / rates[k] - 1));
  }
  return errors;
}

async function soundErrors(
  simulate: Simulate,
  model: string,
  dimensions: number,
  nu: number,
): Promise<number[]> {
  const { speed, rate } = sound(model, dimensions, 1, nu);
  const end = 4 * Math.PI / speed;
  await using run = await simulate({
    domain: { length: ["2*pi"], cells: [48] },
    species: [gas("gas", 1, {
      density: "1 + 1e-5*cos(x)",
      velocity: [`${speed}*1e-5*cos(x)`, 0, 0].slice(0, dimensions),
      temperature: `1 + ${2 / dimensions}*1e-5*cos(x)`,
    })],
    collisions: [{ species: "gas", model, frequency: nu }],
    fields: { model: "none" },
    time: { end },
    output: { every: end / 2 },
  }, { mass: MASS });
  // The part of the wave that runs to the right, one and two periods after the start.
  const waves = [];
  for (const time of [end / 2, end]) {
    const [n, u, T] = await Promise.all(
      ["density", "velocity_x", "temperature"].map((name) => run.frame(name, time, 0)),
    );
    const part = (wave: (x: number) => number): number =>
      n.reduce(
        (sum, _, i) =>
          sum + (u[i] + (n[i] * T[i] - 1) / speed) * wave(2 * Math.PI * (i + 0.5) / n.length),
        0,
      );
    waves.push({
      size: Math.hypot(part(Math.cos), part(Math.sin)),
      phase: Math.atan2(part(Math.sin), part(Math.cos)),
    });
  }
  return [
    Math.abs(waves[1].phase - waves[0].phase) / (2 * Math.PI),
    Math.abs(Math.log(waves[1].size / waves[0].size) / (end / 2) / rate - 1),
  ];
}

export const CHECKS: Record<string, Check> = {
  async "collisions-relaxation"(simulate) {
    const claims: Claim[] = [];
    for (const [model, name] of Object.entries(MODELS)) {
      for (const dimensions of [1, 2, 3]) {
        const errors = [];
        for (const step of [0.01, 0.1, 1, 10, 1000]) {
          errors.push(await relaxationError(simulate, model, dimensions, step));
        }
        claims.push(
          atMost(
            `${name}, ${dimensions}V: two Maxwellians against the exact solution, ν dt = 0.01 to 1,000`,
            largest(errors),
            1e-6,
          ),
        );
      }
    }
    return claims;
  },

  async "collisions-between"(simulate) {
    const claims: Claim[] = [];
    for (const [model, name] of Object.entries(MODELS)) {
      for (const mass of [1, 1836]) {
        const [drift, temperature] = await meetingErrors(simulate, model, mass);
        claims.push(
          shareAtMost(`${name}, mass ratio ${mass}: the rate at which drifts meet`, drift, 0.002),
          shareAtMost(
            `${name}, mass ratio ${mass}: the rate at which temperatures meet`,
            temperature,
            0.002,
          ),
        );
      }
    }
    return claims;
  },

  async thermalisation(simulate) {
    await using run = await simulate("thermalisation", { mass: MASS });
    const { constants: { nu_e }, species: [, { mass }] } = run.store.attributes.case;
    const { time } = run.scalars;
    const [electrons, protons] = run.species.kinetic;
    const [first, whole] = [electrons[0], electrons[0] + protons[0]];
    const slope = (e: number): number =>
      2 * nu_e / (1 + mass) * (whole - 2 * e) *
      ((first + protons[0] / mass) / (e + (whole - e) / mass)) ** 1.5;
    let [energy, gap] = [first, 0];
    for (let row = 1; row < time.length; row++) {
      const h = (time[row] - time[row - 1]) / 100;
      for (let i = 0; i < 100; i++) energy += h * slope(energy + h / 2 * slope(energy));
      gap = Math.max(gap, Math.abs(electrons[row] / energy - 1));
    }
    return [
      shareAtMost(
        "Coulomb scaling: the electrons' temperature against its differential equation",
        gap,
        0.002,
      ),
    ];
  },

  async "landau-collisional"(simulate) {
    const claims: Claim[] = [];
    for (const [model, name] of Object.entries(MODELS)) {
      for (const nu of [0.05, 0.25, 1]) {
        const set = [`constants.nu=${nu}`, `collisions.model=${model}`, "time.end=80"];
        await using run = await simulate("landau-collisional", { set, mass: MASS });
        // The start also sets off a wave of entropy, which at nu = 1 takes until t = 40 to fade.
        const [fit, [frequency, rate]] = [
          run.fit("electric_x", 40, 80),
          collisionalLangmuir(model, 0.5, nu),
        ];
        claims.push(
          withinShare(`${name}, ν = ${nu}: rate`, fit.rate, rate, 0.01),
          withinShare(`${name}, ν = ${nu}: frequency`, fit.frequency, frequency, 0.01),
        );
      }
    }
    return claims;
  },

  async sound(simulate) {
    const claims: Claim[] = [];
    for (const [model, name] of Object.entries(MODELS)) {
      for (const dimensions of [1, 3]) {
        const errors = [];
        for (const nu of [50, 300, 2000]) {
          errors.push(await soundErrors(simulate, model, dimensions, nu));
        }
        const about = `${name}, ${dimensions}V, ν = 50 to 2,000 k v_t`;
        claims.push(
          shareAtMost(
            `${about}: the speed of sound`,
            largest(errors.map(([speed]) => speed)),
            0.02,
          ),
          shareAtMost(
            `${about}: its damping, against Navier-Stokes`,
            largest(errors.map(([, rate]) => rate)),
            0.02,
          ),
        );
      }
    }
    return claims;
  },
};
