import { defineSums } from "../memory/reductions.ts";
import type { BudgetTerm } from "./diagnostic.ts";
import { energyOf } from "./field_energy.ts";

const CURL_E = defineSums("curlE", ({ maxwell }) => +(maxwell === "explicit"));

/**
 * Scheme II conserves the total less (dt / 2)^2 times the energy of curl E, with both ends of a
 * step taken with that step's dt.
 */
export const staggeredEnergy: BudgetTerm = {
  measure({ model, memory, fields }, tile) {
    if (model.maxwell === "explicit") memory.sums(CURL_E).addSquaredLengths(0, fields.curlE, tile);
  },
  gains({ model, totals, carried, dt }) {
    const before = carried.curl_e ?? 0;
    carried.curl_e = model.maxwell === "explicit" ? energyOf(model, totals.sum(CURL_E)) : 0;
    return { energy: dt * dt / 4 * (carried.curl_e - before) };
  },
};
