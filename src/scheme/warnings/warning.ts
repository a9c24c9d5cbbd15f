import { LIMITS } from "../../case/limits.ts";
import { speciesKey } from "../../case/settings.ts";
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Model } from "../model.ts";
import { initialShape } from "../species_model.ts";

/** A reason not to trust a run, and the one setting that mends it. */
export interface Doubt {
  /** Each kind is given once in a run. */
  kind: string;
  reason: string;
  /** As it would stand in a case file, such as `domain.cells = [64]`. */
  mend: string;
}

/** Looks at a step once all diagnostics have reported. */
export type Warning = (report: Report) => Doubt | Doubt[] | undefined;

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

/** Twice the cells in one dimension, and 1.5 times in more, where each costs more. */
export function finerGrid({ cells, activeAxes }: Model): string {
  const factor = activeAxes.length > 1 ? 1.5 : 2;
  return `domain.cells = [${
    cells.map((count) => count > 1 ? Math.ceil(factor * count) : 1).join(", ")
  }]`;
}

/** The species' first orders times `factor`. A later basis takes its own from those. */
export function higherOrder(model: Model, index: number, factor: number): string {
  const { orders } = initialShape(model.case.species[index]);
  const highest = LIMITS.symmetricOrder[orders.length - 1];
  const raised = orders.map((order) => Math.min(highest, 2 * Math.ceil(factor * order / 2)));
  const value = new Set(raised).size === 1 ? raised[0] : `[${raised.join(", ")}]`;
  return `${speciesKey(model, index)}.order = ${value}`;
}
