// The budget of mass and energy. Its errors are what no term explains.
import { accumulate } from "../carried.ts";
import { sourceGains } from "../collisions/sources.ts";
import { appliedWork } from "../drive/work.ts";
import { sourcedEnergy } from "../fields/sourced_charge.ts";
import { backgroundWork } from "./background_work.ts";
import { crossings } from "./crossings.ts";
import type { BudgetTerm, Diagnostic } from "./diagnostic.ts";
import { PARTICLES } from "./moments.ts";
import { staggeredEnergy } from "./staggered_energy.ts";

const TERMS: BudgetTerm[] = [
  staggeredEnergy,
  backgroundWork,
  crossings,
  sourcedEnergy,
  appliedWork,
  sourceGains,
];

export const budget: Diagnostic = {
  columns(c) {
    const columns = TERMS.map((term) => term.columns?.(c));
    return {
      scalars: Object.assign({
        total: "sum of the field and kinetic energies",
        mass_error: "largest relative change of a species' mass",
        energy_error: "relative drift of the energy that the scheme conserves",
      }, ...columns.map((some) => some?.scalars)),
      species: Object.assign({}, ...columns.map((some) => some?.species)),
    };
  },
  measure(view, tile, instant) {
    for (const term of TERMS) term.measure?.(view, tile, instant);
  },
  report(report) {
    const { model, totals, carried, row: { scalars, species } } = report;
    let gained = 0;
    for (const term of TERMS) {
      const { energy = 0, particles } = term.gains(report);
      gained += energy;
      particles?.forEach((count, s) => accumulate(carried, `gained_particles_${s}`, count));
    }
    const field = scalars.electric_x + scalars.electric_y + scalars.electric_z + scalars.magnetic;
    scalars.total = species.kinetic.reduce((sum, energy) => sum + energy, field);
    carried.initial_energy ??= scalars.total;
    accumulate(carried, "energy_offset", gained);
    const drift = Math.abs(scalars.total - carried.initial_energy - carried.energy_offset);
    // A box that is fed may start with nothing, so an error is held against the most that it has had.
    const shareOf = (error: number, key: string, first: number, since: number): number => {
      carried[key] = Math.max(carried[key] ?? first, first + since);
      return error === 0 ? 0 : error / carried[key];
    };
    const massErrors = model.species.map((_, s) => {
      const [first, since] = [carried[`particles_${s}`], carried[`gained_particles_${s}`] ?? 0];
      const lost = Math.abs(model.cellVolume * totals.sum(PARTICLES, s) - first - since);
      return shareOf(lost, `largest_particles_${s}`, first, since);
    });
    scalars.mass_error = Math.max(0, ...massErrors);
    scalars.energy_error = shareOf(
      drift,
      "largest_energy",
      carried.initial_energy,
      carried.energy_offset,
    );
  },
};
