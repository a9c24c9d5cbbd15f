import { stirred } from "../engine/drive.ts";

export function gas(maxwellian, more = {}) {
  return { name: "gas", charge: 0, mass: 1, maxwellian, ...more };
}

/** One cell without fields. */
export function still(species, end, more = {}) {
  return {
    domain: { length: [1], cells: [1] },
    species,
    fields: { model: "none" },
    time: { end },
    ...more,
  };
}

/** Two stirred species with a jump, and every kind of collision, source and drive. */
export function everything(cells, method, model = "maxwell") {
  const plain = stirred(cells, { order: 6, ...method });
  const [electrons, alphas] = plain.species;
  const jump = { density: "if(x > 3, 0.3, 0) + 1e-3*(1 + noise(2))", temperature: 0.1 };
  const source = { rate: "0.2*(1 + sin(x - t))", velocity: [0.1, "0.1*t", 0], temperature: 0.11 };
  return {
    ...plain,
    species: [
      { ...electrons, maxwellian: [...electrons.maxwellian, jump], source: [source] },
      { ...alphas, order: 7, acceleration: ["0.02*cos(x + t)", 0, 0.01] },
    ],
    collisions: [
      { species: "electrons", frequency: "1e3*(1 + cos(x))^6*(x > 1)" },
      { species: "alphas", model: "bgk", frequency: 3, scaling: "coulomb" },
      { species: ["electrons", "alphas"], frequency: "2 + sin(x)", scaling: "coulomb" },
    ],
    fields: model === "maxwell" ? plain.fields : { model, frequency_ratio: 0.7 },
    applied: {
      E: ["0.05*sin(x - 2*t)", 0.02, 0],
      B: [0.1, 0, "0.2*cos(t)"],
      ...["maxwell", "ampere"].includes(model) && { current: ["0.03*cos(x)*sin(t)", 0, "0.01*t"] },
    },
    time: { end: 0.12, step: 0.03 },
  };
}
