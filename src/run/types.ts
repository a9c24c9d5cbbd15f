import type { Case, ResolvedCase } from "../case/types.ts";
import type { Partition } from "../domain/tiles.ts";
import type { Link, SolverTimes } from "../engine/types.ts";
import type { Setup } from "../setup/types.ts";
import type { ConservationErrors, Origin } from "../store/types.ts";

export interface Progress {
  step: number;
  time: number;
  end: number;
  dt: number;
  frames: number;
  /** The simulation time at which this start or resume began, and the seconds since. */
  startTime: number;
  seconds: number;
}

/** Seconds of this start or resume. */
export interface RunTimes extends SolverTimes {
  /** For which output held up the computing. */
  output: number;
  total: number;
}

/** Plain JSON data. A run that fails rejects instead. */
export interface RunResult {
  /** A "stopped" run has a checkpoint of its last step. */
  status: "finished" | "stopped";
  /** Why the run stopped, if nobody asked it to. On the same machines it would stop again. */
  message?: string;
  location: string;
  step: number;
  time: number;
  frames: number;
  /** The steps of this start or resume; 0 if the run had already finished. */
  stepsTaken: number;
  /** The checkpoint that the run went on from. */
  resumedFrom?: { step: number; time: number };
  errors: ConservationErrors;
  warnings: string[];
  times: RunTimes;
  /** In words: what ran the kernels, and why. Absent if there was nothing to do. */
  kernels?: string;
}

/** How a caller follows a run and ends it early. */
export interface Controls {
  /** Stops the run on a checkpoint, with the status "stopped". */
  signal?: AbortSignal;
  /** Seconds after which to stop likewise. */
  maxWalltime?: number;
  /** Called after every step, which may be thousands of times a second. */
  onProgress?: (progress: Progress) => void;
  onWarning?: (warning: string) => void;
  /** Called with news that casts no doubt on the result, such as a switch of basis. */
  onNotice?: (notice: string) => void;
}

/** Where a run goes, and what to do with what is there. */
export interface Destination {
  /** A folder or `s3://bucket/prefix`. */
  out: string;
  /** Replaces an earlier run. Files that are not the store's own are kept. */
  overwrite?: boolean;
  /** Goes on from the newest whole checkpoint, or starts if there has never been one. */
  resume?: boolean;
  /** Begins from a checkpoint of this other store, in place of the initial state. */
  from?: string;
  /** Takes its newest checkpoint up to this time; by default, its newest of all. */
  fromTime?: number;
}

export interface RunStart {
  setup: Setup;
  location: string;
  threads: number;
  tile: number[];
}

export interface RunOptions extends Destination, Controls {
  /** The most threads to compute on; by default, every core. */
  threads?: number;
  /** The back end on this machine; by default what LARMOR_KERNELS says, or "auto". */
  kernels?: "auto" | "wasm" | "native";
  /** Cells of a tile along each axis, x first. */
  tile?: number[];
  /** Called once the input is accepted, before the warnings of the set-up. */
  onStart?: (start: RunStart) => void;
}

export interface SessionOptions extends Destination, Pick<Controls, "signal" | "onWarning"> {
  case: Case;
  /** May refuse the resolved case, before the slow check of its every cell. */
  admit?(resolved: ResolvedCase): void;
}

/** All that a node needs to take part in a run; plain JSON data. */
export interface Plan {
  /** An absolute path or an `s3://` address. */
  location: string;
  /** The claim on the store under which the nodes write. A later claim shuts them out. */
  epoch: number;
  token: string;
  case: ResolvedCase;
  partition: Partition;
  /** The warnings of the set-up. */
  warnings: string[];
  /** The names of the checkpoints to try, newest first. With none, the store has been emptied. */
  checkpoints: string[];
  /** Times at which to write frames beside those of `output.every`, in rising order. */
  framesDue: number[];
  /** Without checkpoints, the nodes read this one in place of building the initial state. */
  origin?: Origin;
  /** About how many steps the whole run takes. */
  steps?: number;
}

/** The coordinator's hold on a store. Nothing is written before the first `plan`. */
export interface Session {
  readonly location: string;
  readonly setup: Setup;
  readonly origin?: Origin;
  /** Set if there is nothing to do, because the run to resume has finished. */
  readonly finished?: RunResult;
  /**
   * Claims the store. Call it again after losing a node: that shuts out every node of the earlier
   * plan, and the new plan goes on from the last checkpoint.
   */
  plan(partition: Partition): Promise<Plan>;
  /** Frees the store, and records why if the nodes did not return a result. Never rejects. */
  close(outcome?: { status: "failed" | "stopped"; message: string }): Promise<void>;
}

export interface NodeOptions extends Controls {
  plan: Plan;
  threads: number;
  kernels?: RunOptions["kernels"];
  /** The memory that this node may use; by default, what the machine has free. */
  availableBytes?: number;
  /** Left out on a single machine. */
  link?: Link;
  /** Gives the run up at once: nothing more is written, and the call rejects with the reason. */
  abandon?: AbortSignal;
}
