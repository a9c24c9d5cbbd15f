import type { CellArray } from "../scheme/memory/cell_arrays.ts";
import type { Expansion } from "../scheme/memory/records.ts";
import type { Columns } from "../scheme/memory/transfer.ts";
import type { SpeciesView } from "../scheme/thread_view.ts";
import type { FrameVariable } from "./types.ts";

/** Where the numbers of a frame's array come from. */
export type FrameSource =
  | { kind: "array"; array: CellArray; component: number }
  | { kind: "samples"; column: number }
  | {
    kind: "expansion";
    reader(species: SpeciesView, columns: Columns): (cell: Expansion) => ArrayLike<number>;
  };

export type SourcedVariable = FrameVariable & { source: FrameSource };
