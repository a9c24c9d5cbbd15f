import type { Carried } from "./carried.ts";
import type { CellArray } from "./memory/cell_arrays.ts";
import type { Reduction, Totals } from "./memory/reductions.ts";
import type { Model } from "./model.ts";
import type { StageCall } from "./stage.ts";

/** All the threads of all the nodes, as a time step sees them. */
export interface Executor {
  readonly model: Model;
  /** Whether other nodes hold part of the grid. */
  readonly isShared: boolean;
  /** Runs the stages, one after the other, on each tile; tiles do not wait for each other. */
  run(...calls: StageCall[]): Promise<void>;
  /**
   * Swaps the halos of these arrays with the neighbouring nodes, and the packed faces of `axes`.
   * Arrays can go along only with the first axis that has faces. `meanwhile` runs while they travel.
   */
  exchange(
    arrays: readonly CellArray[],
    axes?: readonly number[],
    meanwhile?: () => Promise<void>,
  ): Promise<void>;
  /** These sums and maxima over all nodes, since they were last reduced. */
  reduce(...reductions: Reduction[]): Promise<Totals>;
  /** The same for all those of a step, and the largest of each vote. */
  reduceStep(votes?: number[]): Promise<Totals>;
  /**
   * These arrays over the whole grid, x fastest, alike on every node. Each comes as a list of its
   * components; a vector has those along the axes of space.
   */
  gather(...arrays: CellArray[]): Promise<Float64Array[][]>;
  /** Sets the first components of an array, in this node's cells, from those of the whole grid. */
  scatter(array: CellArray, components: Float64Array[]): void;
  /** Shows every thread the running values as they are now. */
  publish(carried: Carried): void;
}
