// The types that mod.ts had in 0.1.0, held against today's by the compiler. .ci/run checks
// this file. Never edit the old types.
import * as today from "../../mod.ts";

type Profile = number | string;
type Basis = "uniform" | "local";
interface Filter {
  rate: number;
  power: number;
}
interface Maxwellian {
  density: Profile;
  velocity: Profile[];
  temperature: Profile[];
}
interface Expansion {
  order: number;
  basis: Basis;
  filter: Filter | false;
}
interface Species extends Partial<Expansion> {
  name: string;
  charge: number;
  mass: number;
  maxwellian: Maxwellian[];
  basis_velocity?: number[];
  basis_temperature?: number[];
}
interface Domain {
  length: number[];
  cells: number[];
  velocity_dimensions: number;
}
interface Fields {
  model: "maxwell" | "ampere";
  E?: Profile[];
  B: Profile[];
  frequency_ratio: number;
  cancel_mean_current: boolean;
}
interface Scheme {
  convection: "polynomial" | "hll";
  space_order: number;
  integrator?: "euler" | "rk2" | "rk3";
  maxwell: "explicit" | "implicit";
  grid_damping?: number;
  gauss_cleaning: boolean;
}
interface Time {
  end: number;
  cfl?: number;
  step?: number;
}
interface Output {
  every: number;
  checkpoint_every?: number;
  checkpoint_minutes: number;
  coefficients: boolean;
  marginals: ("v_x" | "v_y" | "v_z")[];
  velocity_points: number;
}
interface Case {
  name: string;
  constants: Record<string, number>;
  domain: Domain;
  species: Species[];
  fields: Fields;
  method: Partial<Scheme & Expansion>;
  time: Time;
  output: Output;
}
type ResolvedSpecies = Required<Species>;
interface ResolvedCase extends Case {
  species: ResolvedSpecies[];
  method: Scheme;
}
interface LoadOptions {
  set?: readonly string[];
}
interface BuildOptions extends LoadOptions {
  name?: string;
}
interface Setup {
  case: ResolvedCase;
  warnings: string[];
  coefficients: number[];
  stateBytes: number;
  step: number;
  steps: number;
  stepLimit: string;
}
interface SolverTimes {
  compute: number;
  haloWait: number;
  reduction: number;
}
interface Progress {
  step: number;
  time: number;
  end: number;
  dt: number;
  frames: number;
  startTime: number;
  seconds: number;
}
interface RunTimes extends SolverTimes {
  output: number;
  total: number;
}
interface RunResult {
  status: "finished" | "stopped";
  location: string;
  step: number;
  time: number;
  frames: number;
  stepsTaken: number;
  resumedFrom?: { step: number; time: number };
  errors: ConservationErrors;
  warnings: string[];
  times: RunTimes;
}
interface Controls {
  signal?: AbortSignal;
  maxWalltime?: number;
  onProgress?: (progress: Progress) => void;
  onWarning?: (warning: string) => void;
}
interface Destination {
  out: string;
  overwrite?: boolean;
  resume?: boolean;
}
interface RunStart {
  setup: Setup;
  location: string;
  threads: number;
  tile: number[];
}
interface RunOptions extends Destination, Controls {
  threads?: number;
  tile?: number[];
  onStart?: (start: RunStart) => void;
}
type RunStatus = "running" | "stopped" | "failed" | "finished";
interface ConservationErrors {
  mass_error: number;
  energy_error: number;
  gauss_error: number;
  div_b_error: number;
}
interface Change {
  time: number;
  key: string;
  from: unknown;
  to: unknown;
}
interface Attributes {
  format_version: number;
  larmor_version: string;
  epoch: number;
  status: RunStatus;
  message?: string;
  case: ResolvedCase;
  warnings: string[];
  changes: Change[];
  progress: { step: number; time: number; frames: number };
  errors: ConservationErrors;
  checkpoint?: { step: number; time: number };
}
interface ArrayInfo {
  description: string;
  dimensions: string[];
  shape: number[];
}
interface Values {
  data: Float64Array;
  dimensions: string[];
  shape: number[];
}
type Selection = Record<string, number | string | readonly [number, number]>;
interface History {
  scalars: Record<string, Float64Array>;
  species: Record<string, Float64Array[]>;
}
interface Store {
  readonly location: string;
  readonly attributes: Attributes;
  readonly times: Float64Array;
  readonly species: string[];
  readonly arrays: Record<string, ArrayInfo>;
  read(name: string, selection?: Selection): Promise<Values>;
  history(columns?: readonly string[]): Promise<History>;
}

/** What a program may expect to read. A choice may gain values. */
type Read<T> = unknown extends T ? T : T extends string ? string
: T extends Float64Array | number | boolean ? T
: T extends (...given: infer Given) => Promise<infer Result>
  ? (...given: Given) => Promise<Read<Result>>
: { [Key in keyof T]: Read<T[Key]> };

/** A callback reads what it is given. */
type Given<T> = {
  [Key in keyof T]: NonNullable<T[Key]> extends (value: infer Value) => void
    ? (value: Read<Value>) => void
    : T[Key];
};

/** Compiles only if a `Value` will do for a `Place`, and has all its keys, the optional ones too. */
function fits<Value extends Place, Place>(..._: keyof Place extends keyof Value ? [] : [never]) {}

/** Compiles only if an old `Value` is still accepted, and none of its keys has gone. */
function isTaken<Value extends Place, Place>(
  ..._: keyof Value extends keyof Place ? [] : [never]
) {}

isTaken<Case, today.Case>();
isTaken<LoadOptions, today.LoadOptions>();
isTaken<BuildOptions, today.BuildOptions>();
isTaken<Given<RunOptions>, today.RunOptions>();
isTaken<Selection, today.Selection>();

fits<today.Case, Read<Case>>();
fits<today.ResolvedCase, Read<ResolvedCase>>();
fits<today.Progress, Progress>();
fits<today.RunStart, Read<RunStart>>();
fits<today.RunResult, Read<RunResult>>();
fits<today.Attributes, Read<Attributes>>();
fits<today.ArrayInfo, ArrayInfo>();
fits<today.Values, Values>();
fits<today.History, History>();
fits<today.Store, Read<Store>>();

today.loadCase satisfies (source: string, options?: LoadOptions) => Promise<today.Case>;
today.buildCase satisfies (data: unknown, options?: BuildOptions) => today.Case;
today.runCase satisfies (c: Case, options: Given<RunOptions>) => Promise<today.RunResult>;
today.openStore satisfies (location: string) => Promise<today.Store>;
today.InputError satisfies new (message: string) => Error;
today.RunError satisfies new (message: string) => Error;
