// What the step needs to know of the functions that a species is expanded in.
import type { HermiteBasis } from "../../hermite/basis.ts";
import type { Indices } from "../../hermite/indices.ts";
import type { FluidMoments } from "../../hermite/moments.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Kernels } from "../../kernels/types.ts";
import type { Component } from "../initial/profiles.ts";
import type { Moments } from "../memory/core_arrays.ts";
import type { Expansion, Records } from "../memory/records.ts";
import type { Model, SpeciesModel } from "../model.ts";
import type { RowTable } from "./row_table.ts";

/** What a basis works on, for one species and thread. */
export interface BasisParts {
  model: Model;
  species: SpeciesModel;
  indices: Indices;
  records: Records;
  kernels: Kernels;
  moments: Moments;
  rows: RowTable;
}

/** What a cell gains from an operator, per unit mass and in physical units. */
export interface GainFormulas {
  flux: Value[];
  /** Of the integral of |v|^2 f / 2: the work along each axis, and the rest. */
  work: Value[];
  heat: Value;
  /** Of the density. Only the symmetric basis takes it; in the others it is the first coefficient. */
  particles: Value;
}

/** The parts of a program that read and set a cell's conserved moments. */
export interface MomentFormulas {
  read<Given>(k: OverRecord<Given>): void;
  /**
   * These two stand around the kernels of an operator, which need only be approximate. The first
   * notes each lane's density, flux and energy, plus its gain. The second gives the cell exactly
   * those. The moment arrays must be up to date before the first, and are so after the second.
   */
  expect<Given>(k: OverRecord<Given>, gain: GainFormulas): void;
  meet<Given>(k: OverRecord<Given>): void;
  /**
   * Between the last two: adds particles of the same shape in every cell, so that moving them about
   * conserves momentum and energy. A basis that cannot do so has no such method.
   */
  addDensity?<Given>(k: OverRecord<Given>, density: Value): void;
}

export interface Basis extends MomentFormulas {
  /** The centre and the variance along an axis, in the species' units. */
  centre(cell: Expansion, axis: number): number;
  variance(cell: Expansion, axis: number): number;
  /** Fills an empty cell with a sum of Maxwellians. */
  expand(cell: Expansion, maxwellians: Component[]): void;
  /** Adds one, whose density, flux and energy the cell then gains exactly. */
  addMaxwellian(cell: Expansion, maxwellian: Component): void;
  /** Before a convection kernel: brings the stencil's records into the basis of the middle one. */
  alignStencil(): void;
  /** After convection: moves a basis that belongs to a cell to the plasma of that cell. */
  recentre(group: number, endGroup?: number): void;
  /** Fills the moment arrays of the group's cells, but not their norms. */
  readMoments(group: number, endGroup?: number): void;
  /** For frames, in physical units. */
  fluidMoments(cell: Expansion): FluidMoments;
  /** Gives a cell's distribution at these velocities, in one array that each call overwrites. */
  marginalAlong(axis: number, velocities: Float64Array): (cell: Expansion) => Float64Array;
  /** The coefficients of the orthonormal functions, in units of density. */
  orthonormal(cell: Expansion): Float64Array;
}

/** A cell's centre and variance along all axes, in the species' units. */
export function shapeAt(basis: Basis, cell: Expansion, dimensions: number): HermiteBasis {
  const axes = [0, 1, 2].slice(0, dimensions);
  return {
    centre: axes.map((axis) => basis.centre(cell, axis)),
    variance: axes.map((axis) => basis.variance(cell, axis)),
  };
}
