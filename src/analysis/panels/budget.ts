// Panels of what drives a plasma and what leaves it.

import type { Store } from "../../store/types.ts";
import { addUp } from "../derived/calculus.ts";
import { type Curve, extent, type Panel } from "../draw/figure.ts";
import { italic } from "../draw/markup.ts";
import { historyQuantities, readSeries } from "../quantities.ts";
import { indicesIn } from "../selection.ts";
import { speciesLabel } from "./labels.ts";
import type { Request } from "./request.ts";

/** A curve's label, its cumulative columns of the history, and whether they count inwards. */
type Term = [label: string, columns: RegExp, sign: number];

const ENERGY: Term[] = [
  ["applied forces", /^applied_work$/, 1],
  ["background current", /^background_work$/, 1],
  ["sources", /^source_energy$/, 1],
  ["particles at the sides", /^energy_out_/, -1],
  ["fields at the sides", /^field_energy_out_/, -1],
];

const PARTICLES: Term[] = [
  ["sources", /^source_particles$/, 1],
  ["lower sides", /^particles_out_._lower$/, -1],
  ["upper sides", /^particles_out_._upper$/, -1],
];

/** A term this far below what the box holds is rounding error. */
const NEGLIGIBLE = 1e-9;

/** The energy that the box has gained, and each species' particles, where anything brings them. */
export async function budgetPanels(store: Store, request: Request): Promise<Panel[]> {
  const times = await readSeries(store, "time");
  const window = indicesIn(times, request);
  const gained = (values: Float64Array, sign = 1): Pick<Curve, "x" | "y"> => ({
    x: times.subarray(...window),
    y: values.subarray(...window).map((value) => sign * (value - values[window[0]])),
  });
  const account = async (
    label: string,
    content: Float64Array,
    terms: Term[],
    species?: string,
  ): Promise<Panel[]> => {
    const curves: Curve[] = [];
    for (const [colour, [label, pattern, sign]] of terms.entries()) {
      const columns = historyQuantities(store).filter((name) => pattern.test(name));
      if (columns.length === 0) continue;
      const sum = addUp(await Promise.all(columns.map((name) => readSeries(store, name, species))));
      const size = Math.max(...extent([sum]).map(Math.abs));
      if (size > NEGLIGIBLE * extent([content])[1]) {
        curves.push({ ...gained(sum, sign), label, colour });
      }
    }
    if (curves.length === 0) return [];
    curves.push({ ...gained(content), label: "change in the box", style: "dashed" });
    return [{
      title: speciesLabel(store, species),
      x: { label: italic("t") },
      y: { label },
      curves,
    }];
  };

  const panels = await account("energy gained", await readSeries(store, "total"), ENERGY);
  for (const { name, mass } of store.attributes.case.species) {
    const particles = (await readSeries(store, "mass", name)).map((value) => value / mass);
    panels.push(...await account("particles gained", particles, PARTICLES, name));
  }
  return panels;
}
