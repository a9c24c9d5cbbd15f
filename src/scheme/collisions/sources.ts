// Sources of Maxwellian particles, and what they bring to the budget.
import { valueAt } from "../../case/formula/expression.ts";
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { emptyGain } from "../basis/basis.ts";
import { accumulate } from "../carried.ts";
import type { BudgetTerm } from "../diagnostics/diagnostic.ts";
import { runFormulasOf, type SourceFormulas } from "../drive/formulas.ts";
import { leavesCharge, LEFT_CHARGE } from "../drive/outside_charge.ts";
import { valuesOn } from "../drive/tile_values.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { maxwelliansOf } from "./maxwellians.ts";

export function hasSources({ species }: Case): boolean {
  return species.some(({ source }) => source !== undefined);
}

const [PARTICLES, ENERGY] = ["sourceParticles", "sourceEnergy"].map((name) =>
  defineSums(name, ({ case: c }) => hasSources(c) ? c.species.length : 0)
);

const gainsOf = perSpecies(({ model }) => Array.from({ length: model.lanes }, emptyGain));

function addSource(
  view: ThreadView,
  tile: PatchTile,
  species: SpeciesView,
  source: SourceFormulas,
  { time, duration }: Interval,
): void {
  const { memory, model } = view;
  const { basis, records, mass, charge, index, shape } = species;
  const [rates, ...values] = [source.rate, ...source.velocity, ...source.temperature]
    .map((formula) => valuesOn(view, tile, formula, time + duration / 2));
  const dimensions = source.velocity.length;
  const [maxwellians, gains] = [maxwelliansOf(view, species), gainsOf(view, species)];
  const [particles, energy] = [memory.sums(PARTICLES), memory.sums(ENERGY)];
  const leftCharge = leavesCharge(model.case) ? memory.open(LEFT_CHARGE) : undefined;
  for (let group = tile.firstGroup; group < tile.endGroup; group++) {
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const [cell, gain] = [cells[lane], gains[lane]];
      const place = cell.cell - tile.firstCell;
      const density = gain.particles = duration * valueAt(rates, place);
      maxwellians.begin(lane, 1, density);
      gain.heat = 0;
      for (let axis = 0; axis < dimensions; axis++) {
        const velocity = valueAt(values[axis], place);
        const variance = valueAt(values[dimensions + axis], place) / mass;
        maxwellians.setAxis(cell, lane, axis, velocity, variance);
        gain.flux[axis] = density * velocity;
        gain.heat += density * (velocity * velocity + variance) / 2;
      }
      if (density === 0) maxwellians.leave(lane);
      if (!cell.isLastCopy) continue;
      particles.add(index, density);
      energy.add(index, mass * gain.heat);
      if (leftCharge) leftCharge[cell.cell] -= charge * density;
    }
    // The series of the asymmetric bases have the exact moments as they are.
    if (shape.symmetric) basis.expectGains(group, gains);
    maxwellians.add(records.of(group));
    if (shape.symmetric) {
      basis.meetGains(group);
    } else {
      basis.recentre(group);
      basis.readMoments(group);
    }
  }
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
