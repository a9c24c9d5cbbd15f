// What the groups of figures share.

import type { Curve, Figure, Panel } from "../../src/analysis/draw/figure.ts";
import { historyPanels } from "../../src/analysis/panels/histories.ts";
import type { Store } from "../../src/store/types.ts";

/** Runs a shipped case, with settings changed as by `--set`, into a store of the given name. */
export type Run = (name: string, shipped: string, set: string[]) => Promise<Store>;

export type Figures = Record<string, Figure>;

/** Columns by their headings. */
export type Table = Record<string, number[]>;

export const REFERENCE = new URL("../reference/", import.meta.url);

/** The legend's entry for the curves of `validation/reference`. */
export const REFERENCE_KEY: Curve = { x: [], y: [], label: "grid solver", style: "dashed" };

export async function readReference(name: string): Promise<Table> {
  const text = await Deno.readTextFile(new URL(`${name}.csv`, REFERENCE));
  const [headings, ...rows] = text.trim().split(/\r?\n/).map((line) => line.split(","));
  return Object.fromEntries(headings.map((name, i) => [name, rows.map((row) => Number(row[i]))]));
}

export function massAndEnergyErrors(store: Store): Promise<Panel[]> {
  return historyPanels(store, { quantity: ["mass_error", "energy_error"] });
}
