import type { Report } from "../diagnostics/diagnostic.ts";
import type { Model } from "../model.ts";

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
