import type { Model } from "./model.ts";
import type { StageName } from "./stages.ts";
import type { Tally } from "./tally.ts";

/** All the threads of all the nodes, as a time step sees them. */
export interface Crew {
  readonly model: Model;
  /** What the next stages are told; see `ARGUMENT`. */
  readonly arguments: Float64Array;
  /** Whether other nodes hold part of the grid. */
  readonly isShared: boolean;
  /** Runs the stages, one after the other, on each tile; tiles do not wait for each other. */
  run(...stages: StageName[]): Promise<void>;
  /**
   * Swaps these columns of the field array with the neighbouring nodes, and the packed faces of
   * `axis`, if given. Columns can go along only with the first axis that has faces, or with all.
   * `meanwhile` runs while they travel.
   */
  exchange(columns: number[], axis?: number, meanwhile?: () => Promise<void>): Promise<void>;
  /** The sums and maxima since the last call, over all nodes. `votes` follow the maxima. */
  reduce(votes?: number[]): Promise<Tally>;
}

/** The columns of the vector that starts at `column`. */
export function vector(column: number): number[] {
  return [column, column + 1, column + 2];
}
