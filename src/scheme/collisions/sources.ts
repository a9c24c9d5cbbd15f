// Sources of Maxwellian particles, and what they bring to the budget.
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { accumulate } from "../carried.ts";
import type { BudgetTerm } from "../diagnostics/diagnostic.ts";
import { runFormulasOf, type SourceFormulas } from "../drive/formulas.ts";
import { leavesCharge, LEFT_CHARGE } from "../drive/outside_charge.ts";
import { valuesOn } from "../drive/tile_values.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { spread, workArrays } from "./arrays.ts";
import { squaredLength } from "./fluid_formulas.ts";
import { MaxwellianAdder } from "./maxwellians.ts";

export function hasSources({ species }: Case): boolean {
  return species.some(({ source }) => source !== undefined);
}

const [PARTICLES, ENERGY] = ["sourceParticles", "sourceEnergy"].map((name) =>
  defineSums(name, ({ case: c }) => hasSources(c) ? c.species.length : 0)
);

/** The series of the asymmetric bases have the exact moments as they are; the symmetric one is mended. */
const feederOf = perSpecies((view, species) => {
  const { basis, records, mass, shape, unit: { length: dimensions } } = species;
  const [brought, ...arrays] = workArrays(view);
  const add = records.program("source", (k) => {
    const [density, ...values] = arrays.slice(0, 1 + 2 * dimensions).map((array) => k.read(array));
    const velocity = values.slice(0, dimensions);
    const variance = values.slice(dimensions).map((temperature) => k.of`${temperature} / ${mass}`);
    const heat = k.of`${density} * (${squaredLength(k, velocity)} + ${k.sum(variance)}) / 2`;
    k.write(brought, k.of`${mass} * ${heat}`);
    const flux = velocity.map((own) => k.of`${density} * ${own}`);
    if (shape.symmetric) basis.expect(k, { flux, work: [], heat, particles: density });
    const adder = new MaxwellianAdder(species, "after");
    adder.describe(k, 1, density, { velocity, variance });
    k.call((record) => adder.add(record));
    if (shape.symmetric) basis.meet(k);
  });
  return { add, brought, arrays };
});

function addSource(
  view: ThreadView,
  tile: PatchTile,
  species: SpeciesView,
  { rate, velocity, temperature }: SourceFormulas,
  { time, duration }: Interval,
): void {
  const { memory, model } = view;
  const { basis, charge, index, shape } = species;
  const { add, brought, arrays } = feederOf(view, species);
  [rate, ...velocity, ...temperature].forEach((formula, i) =>
    spread(valuesOn(view, tile, formula, time + duration / 2), arrays[i], tile)
  );
  const [[added], { density }] = [arrays, species.moments];
  const leftCharge = leavesCharge(model.case) ? memory.open(LEFT_CHARGE) : undefined;
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    // What the density can take without rounding. A steady source would round alike in every step.
    added[cell] = density[cell] + duration * added[cell] - density[cell];
    if (leftCharge) leftCharge[cell] -= charge * added[cell];
  }
  add(tile.firstGroup, tile.endGroup);
  if (!shape.symmetric) {
    basis.recentre(tile.firstGroup, tile.endGroup);
    basis.readMoments(tile.firstGroup, tile.endGroup);
  }
  memory.sums(PARTICLES).addCells(index, added, tile);
  memory.sums(ENERGY).addCells(index, brought, tile);
}

export const sources: Operator = {
  isActive: (model) => hasSources(model.case),
  stage: defineStage<Interval>("addSources", (view, tile, interval) => {
    runFormulasOf(view.model.case).sources.forEach((own, s) => {
      for (const source of own) addSource(view, tile, view.species[s], source, interval);
    });
  }),
};

export const sourceGains: BudgetTerm = {
  columns: (c) =>
    hasSources(c)
      ? {
        scalars: { source_energy: "kinetic energy that the sources have brought" },
        species: { source_particles: "particles that the sources have brought" },
      }
      : {},
  gains({ model, totals, carried, row }) {
    if (!hasSources(model.case)) return {};
    const [particles, energies] = [PARTICLES, ENERGY].map((sums) =>
      model.species.map((_, s) => model.cellVolume * totals.sum(sums, s))
    );
    const energy = energies.reduce((sum, own) => sum + own);
    row.scalars.source_energy = accumulate(carried, "source_energy", energy);
    row.species.source_particles = particles.map((count, s) =>
      accumulate(carried, `source_particles_${s}`, count)
    );
    return { energy, particles };
  },
};
