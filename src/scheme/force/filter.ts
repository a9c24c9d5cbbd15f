import { filterByLevel } from "../../hermite/force.ts";
import { sparse } from "../../hermite/symmetric.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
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
  readonly #spared?: RowSet;

  constructor(view: ThreadView, private readonly species: SpeciesView) {
    const { adapts, hasChanged, filter } = species;
    if (adapts && !hasChanged && filter) this.#equilibrium = equilibriumOf(view, species);
    if (this.#equilibrium) {
      this.#spared = species.rows.set("equilibrium", [sparse(new Float64Array())]);
    }
  }

  setDuration(duration: number): void {
    if (duration === this.#duration) return;
    const { kernels, indices, rows, filter } = this.species;
    const { rate, power, cutoff = 0 } = filter || { rate: 0, power: 1, cutoff: 0 };
    const factors = filterByLevel(indices, rate * duration, power, cutoff);
    kernels.setFilter(factors);
    const lost = this.#equilibrium?.map((value, i) => (1 - factors[i]) * value);
    if (lost) rows.set("equilibrium", [sparse(lost)]);
    this.#duration = duration;
  }

  /** Applies the kernels' impulse and the filter, keeps the norms, and gives the equilibrium's share back. */
  applyIn<Given>(k: OverRecord<Given>): void {
    const { moments, kernels } = this.species;
    k.call((record) => kernels.applyImpulse(record));
    k.write(moments.tailNorm, k.byLane(kernels.norms, 0));
    k.write(moments.norm, k.byLane(kernels.norms, 1));
    this.#spared?.addIn(k, [k.read(moments.density)]);
  }
}

export const filterOf = perSpecies((view, species) => new SpeciesFilter(view, species));
