import type { ResolvedCase } from "../case/types.ts";
import type { UnitScales } from "../case/units.ts";

/** "stopped" runs ended early on a checkpoint. A run that was killed still says "running". */
export type RunStatus = "running" | "stopped" | "failed" | "finished";

/** The largest magnitude so far of each of these history columns. */
export interface ConservationErrors {
  mass_error: number;
  energy_error: number;
  gauss_error: number;
  div_b_error: number;
}

/** A setting that a resume changed, from simulation time `time` on. Null stands for unset. */
export interface Change {
  time: number;
  key: string;
  from: unknown;
  to: unknown;
}

/** The root attributes of a store. */
export interface Attributes {
  format_version: number;
  larmor_version: string;
  /** Counts the times that a writer has claimed the store. */
  epoch: number;
  status: RunStatus;
  /** Why the run failed, was given up, or stopped by itself. */
  message?: string;
  case: ResolvedCase;
  /** For a case with [units]: the SI value of a 1 of each quantity, but eV for temperature. */
  unit_scales?: UnitScales;
  warnings: string[];
  changes: Change[];
  /** How far the history goes. */
  progress: { step: number; time: number; frames: number };
  errors: ConservationErrors;
  /** The newest checkpoint. */
  checkpoint?: { step: number; time: number };
  /** The times of frames that a resume went back past, and that `output.every` no longer gives. */
  frames_due?: number[];
  origin?: Origin;
}

/** The checkpoint of another store from which a run began. */
export interface Origin {
  location: string;
  /** Its name there. */
  checkpoint: string;
  step: number;
  time: number;
}

/** A species' new basis, from `step` on. The lists have an entry for each velocity axis. */
export interface BasisChange {
  step: number;
  time: number;
  species: string;
  /** It followed the plasma, widened its range, or became another kind of basis. */
  kind: "move" | "widen" | "switch";
  basis: "uniform" | "symmetric";
  orders: number[];
  /** Its centre. */
  velocity: number[];
  /** Mass times its variance. */
  temperature: number[];
}

export interface ArrayInfo {
  description: string;
  dimensions: string[];
  shape: number[];
}

/** Numbers in C order: the last dimension varies fastest. */
export interface Values {
  data: Float64Array;
  dimensions: string[];
  shape: number[];
}

/**
 * By dimension: an index (negative counts from the end) or a species' name, which drop that
 * dimension, or a range of indices `[from, to)`. Dimensions left out are read whole.
 */
export type Selection = Record<string, number | string | readonly [number, number]>;

/** Columns with one value per step; row 0 is the initial state. */
export interface History {
  scalars: Record<string, Float64Array>;
  /** One column for each species. */
  species: Record<string, Float64Array[]>;
}

/** A store as it was when opened. Open it again to see what a live run has added. */
export interface Store {
  readonly location: string;
  readonly attributes: Attributes;
  /** The times of the frames, of which there is at least one. */
  readonly times: Float64Array;
  readonly species: string[];
  /** The numeric arrays, by path: "x", "E_x", "density", "history/kinetic", … */
  readonly arrays: Record<string, ArrayInfo>;
  /** Fetches only the chunks needed: `read("density", { time: -1, species: "ions" })`. */
  read(name: string, selection?: Selection): Promise<Values>;
  /** The named columns, or all. */
  history(columns?: readonly string[]): Promise<History>;
  /** Every change of a species' basis, in order. */
  basisChanges(): Promise<BasisChange[]>;
}

/** How far a run is, and whether it is alive. */
export interface StoreStatus {
  location: string;
  /** "interrupted": the store says "running", but its writer is gone. */
  status: RunStatus | "interrupted";
  alive: boolean;
  /** The name of the case. */
  name: string;
  step: number;
  time: number;
  end: number;
  frames: number;
  checkpoint?: { step: number; time: number };
  /** The process that holds the store or last held it; `heartbeat` is an ISO date. */
  writer?: { host: string; pid: number; heartbeat: string };
  errors: ConservationErrors;
  warnings: string[];
  message?: string;
}
