import type { PatchTile } from "../../domain/patch.ts";
import type { BasisShape } from "../../hermite/shape.ts";
import type { Carried } from "../carried.ts";
import type { Reduction, Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";

/** Bases are reviewed once in this many steps. */
export const REVIEW_INTERVAL = 4;

export interface Proposal {
  kind: "move" | "widen" | "switch";
  shape: BasisShape;
}

/** What is known of a species when its basis is reviewed. It is alike on every node. */
export interface Review {
  model: Model;
  index: number;
  carried: Readonly<Carried>;
  totals: Totals;
}

/** When one kind of basis must change, and to what. It may rest only on what a checkpoint holds. */
export interface Rule {
  reductions: Reduction[];
  measure(view: ThreadView, species: SpeciesView, tile: PatchTile, step: number): void;
  propose(review: Review): Proposal | undefined;
  /** Whether the species is too cold for any order, so that a full tail is no fault. */
  isCold?(review: Review): boolean;
}
