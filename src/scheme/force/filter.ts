import { filterByLevel } from "../../hermite/force.ts";
import { sparse } from "../../hermite/symmetric.ts";
import type { RowSet } from "../basis/row_table.ts";
import { equilibriumOf } from "../initial/equilibrium.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";

/**
 * The filter, which the force kernel ends with. Of a plasma that starts near a uniform state it
 * damps only the departure from that state, so that no length of time erodes a thin beam or halo.
 */
class SpeciesFilter {
  readonly #equilibrium?: Float64Array;
  #duration?: number;
  #spared?: RowSet;

  constructor(view: ThreadView, private readonly species: SpeciesView) {
    const { adapts, hasChanged, filter } = species;
    if (adapts && !hasChanged && filter) this.#equilibrium = equilibriumOf(view, species);
  }

  setDuration(duration: number): void {
    if (duration === this.#duration) return;
    const { kernels, indices, rows, filter } = this.species;
    const { rate, power, cutoff = 0 } = filter || { rate: 0, power: 1, cutoff: 0 };
    const factors = filterByLevel(indices, rate * duration, power, cutoff);
    kernels.setFilter(factors);
    const lost = this.#equilibrium?.map((value, i) => (1 - factors[i]) * value);
    this.#spared = lost?.some(Boolean) ? rows.set("equilibrium", [sparse(lost)]) : undefined;
    this.#duration = duration;
  }

  /** After the force kernel: keeps the norms that it found, and gives the equilibrium's share back. */
  finish(group: number): void {
    const { records, moments, kernels } = this.species;
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const { cell } = cells[lane];
      moments.tailNorm[cell] = kernels.norms[lane];
      moments.norm[cell] = kernels.norms[cells.length + lane];
      this.#spared?.setAmount(0, lane, moments.density[cell]);
    }
    this.#spared?.add(records.of(group));
  }
}

export const filterOf = perSpecies((view, species) => new SpeciesFilter(view, species));
