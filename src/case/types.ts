// A case is plain JSON data with the keys of the case file, so a resolved case is itself a case.

/** A number, or the text of a formula of the constants and x, y, z. */
export type Profile = number | string;

export type Basis = "uniform" | "local";

/** Damps Hermite order n >= 3 at the rate `rate * (n / order) ** power`. */
export interface Filter {
  rate: number;
  power: number;
}

/** One term of an initial distribution. The lists have one entry per velocity axis. */
export interface Maxwellian {
  density: Profile;
  velocity: Profile[];
  /** Mass times velocity variance. */
  temperature: Profile[];
}

/** How one species is expanded. */
export interface Expansion {
  order: number;
  basis: Basis;
  filter: Filter | false;
}

export interface Species extends Partial<Expansion> {
  name: string;
  charge: number;
  mass: number;
  maxwellian: Maxwellian[];
  /** Centre of a uniform basis, per velocity axis. */
  basis_velocity?: number[];
  /** Mass times the variance of a uniform basis, per velocity axis; the scale of a local one. */
  basis_temperature?: number[];
}

export interface Domain {
  length: number[];
  cells: number[];
  velocity_dimensions: number;
}

export interface Fields {
  model: "maxwell" | "ampere";
  /** Three components. Left out, E solves Gauss's law for the initial charge. */
  E?: Profile[];
  /** Three components. */
  B: Profile[];
  /** omega_ce / omega_pe. */
  frequency_ratio: number;
  cancel_mean_current: boolean;
}

/** The settings that all species share. */
export interface Scheme {
  convection: "polynomial" | "hll";
  /** Order of the differences in space: 4 or 6 for "polynomial", 2 for "hll". */
  space_order: number;
  /** For "hll" only. */
  integrator?: "euler" | "rk2" | "rk3";
  maxwell: "explicit" | "implicit";
  /** Decay rate of the shortest wave on the grid; for "polynomial" only. */
  grid_damping?: number;
  /** Whether the residual of Gauss's law is diffused away. */
  gauss_cleaning: boolean;
}

export interface Time {
  end: number;
  /** At most one of `cfl` and `step` is set; in a resolved case, exactly one. */
  cfl?: number;
  step?: number;
}

export interface Output {
  /** Simulation time between frames. */
  every: number;
  /** Simulation time between checkpoints. */
  checkpoint_every?: number;
  /** Wall-clock time between checkpoints. */
  checkpoint_minutes: number;
  /** Whether frames hold the Hermite coefficients and their basis. */
  coefficients: boolean;
  /** The velocity axes whose marginal distribution frames hold. */
  marginals: ("v_x" | "v_y" | "v_z")[];
  /** Points along each such axis. */
  velocity_points: number;
  /** Of the numbers in frames; "float64" unless given. */
  precision?: "float32" | "float64";
  /** Whether frames are compressed. */
  compression?: boolean;
}

/** A checked case. What depends on the plasma's own scales may still be left open. */
export interface Case {
  /** What messages call the case: its file, or the name of a shipped case. */
  name: string;
  constants: Record<string, number>;
  domain: Domain;
  species: Species[];
  fields: Fields;
  method: Partial<Scheme & Expansion>;
  time: Time;
  output: Output;
}

export type ResolvedSpecies = Required<Species>;

/** A case with every choice made. */
export interface ResolvedCase extends Case {
  species: ResolvedSpecies[];
  method: Scheme;
}
