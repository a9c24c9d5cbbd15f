import { buildCase } from "../../src/case/load.ts";
import { partition } from "../../src/domain/partition.ts";
import { NodeSolver } from "../../src/engine/solver.ts";
import { prepare } from "../../src/setup/prepare.ts";

/** Runs a case to its end on one thread, without a store. */
export async function drive(data, backend?, set = []) {
  const { case: c } = prepare(buildCase(data, { set }));
  const solver = new NodeSolver({
    case: c,
    partition: partition(c.domain.cells, [1]),
    threads: 1,
    backend,
  });
  try {
    const [rows, warnings, changes] = [[await solver.initialise()], [], []];
    while (solver.clock.time < c.time.end) {
      const step = await solver.step(c.time.end);
      rows.push(step.row);
      warnings.push(...step.warnings);
      changes.push(...step.basisChanges);
    }
    return {
      rows,
      warnings,
      changes,
      case: c,
      largest: (column) => rows.reduce((most, row) => Math.max(most, row.scalars[column]), 0),
    };
  } finally {
    solver.close();
  }
}

/** Two unlike species, stirred along every axis. */
export function stirred(cells, method, end = 0.25) {
  const names = ["x", "y", "z"].slice(0, cells.length);
  const wave = (shift) => names.map((name, axis) => `sin(${name} + ${shift + axis})`).join(" + ");
  const species = (name, charge, mass, shift) => ({
    name,
    charge,
    mass,
    maxwellian: [{
      density: `1 + 0.05*(${wave(shift)})`,
      velocity: [1, 2, 3].map((axis) => `0.02 + 0.03*(${wave(shift + axis)})`),
      temperature: [0.1, 0.12, `0.1 + 0.01*(${wave(shift)})`],
    }],
  });
  return {
    domain: { length: cells.map(() => "2*pi"), cells, velocity_dimensions: 3 },
    species: [species("electrons", -1, 1, 0), {
      ...species("alphas", 2, 4, 0.5),
      order: method.basis === "symmetric" ? 17 : 9,
    }],
    fields: {
      B: [0.2, "0.1*cos(x)", "0.3*sin(x)"],
      frequency_ratio: 0.7,
      cancel_mean_current: true,
    },
    method: { order: 8, ...method },
    time: { end },
  };
}

export const METHODS = {
  "the default": {},
  "the symmetric basis, unequal orders, Scheme I": {
    basis: "symmetric",
    order: [20, 16, 14],
    field_damping: 2,
    maxwell: "implicit",
  },
  "sixth order, local basis, Scheme I": { space_order: 6, basis: "local", maxwell: "implicit" },
  "the paper's": { convection: "hll", integrator: "euler", basis: "local", filter: false },
  "HLL with RK3, uniform basis, cleaning": {
    convection: "hll",
    basis: "uniform",
    gauss_cleaning: true,
  },
};
