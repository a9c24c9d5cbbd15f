import { filterFactors } from "../../hermite/force.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";

/** Sets the filter that the force kernel ends with to act for a duration. */
export const filterSetter = perSpecies((_, { kernels, filter, spec }) => {
  let current: number | undefined;
  return (duration: number): void => {
    if (duration === current) return;
    const { rate, power } = filter || { rate: 0, power: 1 };
    kernels.setFilter(filterFactors(spec.order, rate * duration, power));
    current = duration;
  };
});

/** Keeps the norms that the force kernel has just found for a group. */
export function keepNorms({ records, moments, kernels }: SpeciesView, group: number): void {
  const cells = records.cellsOf(group);
  for (let lane = 0; lane < cells.length; lane++) {
    moments.tailNorm[cells[lane].cell] = kernels.norms[lane];
    moments.norm[cells[lane].cell] = kernels.norms[cells.length + lane];
  }
}
