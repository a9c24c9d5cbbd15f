import type { ResolvedCase } from "../case/types.ts";
import type { Box } from "../domain/boxes.ts";
import type { Partition, Tile } from "../domain/tiles.ts";
import type { BasisChange } from "../scheme/adaptation/review.ts";
import type { Backend } from "../kernels/backend.ts";
import type { HistoryRow } from "../scheme/diagnostics/diagnostic.ts";
import type { Clock } from "../scheme/simulation.ts";

export type { BasisChange, Clock, HistoryRow };

/**
 * How a node meets the others. All nodes make the same calls in the same order, one at a time.
 * A call rejects when the run has failed elsewhere.
 */
export interface Link {
  readonly rank: number;
  readonly size: number;
  /**
   * Sends each buffer of `send` to the rank that is its key, and fills each buffer of `receive`
   * with what that rank sent in the same call. The buffers may be views of shared memory, and
   * are the caller's again once the promise settles.
   */
  exchange(send: Map<number, Uint8Array>, receive: Map<number, Uint8Array>): Promise<void>;
  /**
   * Gives every node the merger of all nodes' values, whose lengths may differ. `merge` changes
   * neither argument, and its meaning depends on neither order nor grouping.
   */
  reduce(
    local: Float64Array,
    merge: (a: Float64Array, b: Float64Array) => Float64Array,
  ): Promise<Float64Array>;
}

/** An array of a frame, with dimensions time, (species,) (z, y,) x (, extra). */
export interface FrameVariable {
  name: string;
  description: string;
  perSpecies: boolean;
  extra?: { dimension: string; size: number };
}

/** An array that does not change in time, such as a velocity grid; in C order. */
export interface FixedVariable {
  name: string;
  description: string;
  dimensions: string[];
  shape: number[];
  values: Float64Array;
}

/** An array of a checkpoint, with `width` numbers per cell. */
export interface StateArray {
  name: string;
  width: number;
}

/** The numbers `from` to `from + count` of each cell of a tile; cell by cell, x fastest. */
export interface Slab {
  tile: Tile;
  from: number;
  count: number;
}

export interface SolverOptions {
  case: ResolvedCase;
  partition: Partition;
  /** The most threads to compute on. */
  threads: number;
  /** Left out on a single machine. With a link, the calling thread does not compute. */
  link?: Link;
  /** The memory that this node may use. */
  availableBytes?: number;
  /** Makes the calling thread compute, however long a step takes. */
  computesHere?: boolean;
  /** WebAssembly unless given. */
  backend?: Backend;
}

export interface StepResult {
  row: HistoryRow;
  /** For each vote, the largest that any node cast. */
  votes: number[];
  /** Reasons not to trust the run. Each kind comes once, and alike on every node. */
  warnings: string[];
  basisChanges: BasisChange[];
  /** Why the run cannot go on from here; alike on every node. */
  stop?: string;
}

/** A checkpoint of another run of the same plasma, on the same grid or a coarser one. */
export interface Parent {
  case: ResolvedCase;
  clock: Clock;
  /** A fresh copy of a state array in a box of its own grid; cell by cell, x fastest. */
  read(name: string, box: Box): Promise<Float64Array<ArrayBuffer>>;
}

/** Seconds spent so far. */
export interface SolverTimes {
  compute: number;
  haloWait: number;
  reduction: number;
}

/** One node's part of a simulation. All nodes call the methods that return promises together. */
export interface Solver {
  /** This node's tiles. */
  readonly tiles: Tile[];
  /** A copy, which is too slow to make in every step. */
  readonly clock: Clock;
  readonly now: Pick<Clock, "step" | "time">;
  readonly times: SolverTimes;
  /** Builds the initial state, and returns row 0 of the history. */
  initialise(): Promise<HistoryRow>;
  /** Instead of `initialise`: begins at the parent's time and with its plasma, as step 0. */
  branch(parent: Parent): Promise<Pick<StepResult, "row" | "basisChanges">>;
  /** Before `writeState`: takes the bases of a checkpoint, which set the widths of the arrays. */
  prepareRestore(carried: Clock["carried"]): Promise<void>;
  /** Instead of `initialise`: goes on from the state that `writeState` has put in every tile. */
  restore(clock: Clock): Promise<void>;
  /**
   * Takes one step towards the next frame time `target`; the last lands on it exactly. `votes`
   * ride on the step's reduction. Rejects with a RunError, on every node, if the state turns
   * unphysical. A small run computes on the calling thread, which must then turn its event loop.
   */
  step(target: number, votes?: number[]): Promise<StepResult>;
  /** Computes a frame for `readFrame`; valid at the start and after landing on a target. */
  prepareFrame(): Promise<void>;
  /** A fresh copy. `species` is 0 for a variable that is not per species. */
  readFrame(name: string, species: number, slab: Slab): Float64Array<ArrayBuffer>;
  /** The arrays of a checkpoint as they are now. */
  stateArrays(): StateArray[];
  /** A fresh copy; valid between any two steps. */
  readState(name: string, slab: Slab): Float64Array<ArrayBuffer>;
  writeState(name: string, slab: Slab, values: Float64Array): void;
  /** Ends the threads and frees the memory. */
  close(): void;
}
