import type { ResolvedCase } from "../../case/types.ts";
import type { Carried } from "../carried.ts";
import type { Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { TileWork } from "../stage.ts";

/** The end of a step: its number, its time and its length. The start is step 0, of length 0. */
export interface Instant {
  step: number;
  time: number;
  dt: number;
}

/** One row of the history, by the names that the store uses. */
export interface HistoryRow {
  /** `time`, `dt`, `electric_x`, …: one value each. */
  scalars: Record<string, number>;
  /** `mass`, `kinetic`, `momentum_x`, …, `tail`: one value per species. */
  species: Record<string, number[]>;
}

/** The descriptions of a row's entries. */
export type HistoryColumns = Record<keyof HistoryRow, Record<string, string>>;

/** What is known of a step once its sums are in. It is alike on every node. */
export interface Report extends Instant {
  model: Model;
  totals: Totals;
  carried: Carried;
  /** What the diagnostics before this one have entered. */
  row: HistoryRow;
}

/** Something that is measured at the end of every step. */
export interface Diagnostic {
  columns?(c: ResolvedCase): Partial<HistoryColumns>;
  /** Adds a tile to the sums and maxima that the diagnostic has declared. */
  measure?: TileWork<Instant>;
  /** Enters their totals in the row, or in the running values. */
  report?(report: Report): void;
}

/** A way in which the box rightly gains mass or energy, so that it does not count as an error. */
export interface BudgetTerm extends Omit<Diagnostic, "report"> {
  /** What this step has brought: energy, and each species' particles. It fills its own columns. */
  gains(report: Report): { energy?: number; particles?: number[] };
}
