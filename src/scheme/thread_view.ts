// The plasma as one thread sees it.
import type { Patch } from "../domain/patch.ts";
import type { Indices } from "../hermite/indices.ts";
import { openKernels } from "../kernels/backend.ts";
import { indicesOf } from "../kernels/record.ts";
import type { Kernels } from "../kernels/types.ts";
import { type Background, backgroundOf } from "./background.ts";
import type { Basis } from "./basis/basis.ts";
import { openBasis } from "./basis/open.ts";
import { RowTable } from "./basis/row_table.ts";
import type { Carried } from "./carried.ts";
import { FIELDS, type Fields, MOMENTS, type Moments } from "./memory/core_arrays.ts";
import { Differences } from "./memory/differences.ts";
import { GhostRecords } from "./memory/ghost_records.ts";
import { Grid } from "./memory/grid.ts";
import { NodeMemory, type Shared } from "./memory/node_memory.ts";
import { Records } from "./memory/records.ts";
import { Stencils } from "./memory/stencils.ts";
import { type Model, type SpeciesModel, withBases } from "./model.ts";

export interface SpeciesView extends SpeciesModel {
  index: number;
  indices: Indices;
  basis: Basis;
  kernels: Kernels;
  records: Records;
  ghosts: GhostRecords;
  stencils: Stencils;
  moments: Moments;
  rows: RowTable;
}

export class ThreadView {
  readonly patch: Patch;
  readonly memory: NodeMemory;
  readonly grid: Grid;
  readonly differences: Differences;
  readonly fields: Fields;
  /** The running values as they were last published, and what follows from them. */
  carried: Readonly<Carried> = {};
  background: Background;
  model: Model;
  species: SpeciesView[];

  constructor(shared: Shared, thread: number) {
    const model = this.model = shared.model;
    this.memory = new NodeMemory(shared, thread);
    this.patch = shared.patch;
    this.grid = new Grid(model, this.memory.tables.neighbours, shared.patch);
    this.differences = new Differences(model, this.memory, this.grid);
    this.fields = this.memory.openAll(FIELDS);
    this.background = backgroundOf(model, this.carried);
    this.species = model.species.map(({ spec }, index) => {
      const work = shared.map.species[index].work[thread];
      const kernels = openKernels(shared.backend, spec, shared.memory, work);
      return this.#openSpecies(index, kernels, indicesOf(spec));
    });
  }

  /** The bases that `carried` names must have the orders of the present ones. */
  adopt(carried: Carried): void {
    const before = this.model;
    this.carried = carried;
    this.model = withBases(before, carried);
    this.background = backgroundOf(this.model, carried);
    this.species = this.species.map((old, index) => {
      if (this.model.species[index] === before.species[index]) return old;
      const { centre, variance, anisotropic } = this.model.species[index].spec;
      old.kernels.setBasis(centre, variance, anisotropic);
      return this.#openSpecies(index, old.kernels, old.indices);
    });
  }

  #openSpecies(index: number, kernels: Kernels, indices: Indices): SpeciesView {
    const { model, memory } = this;
    const species = model.species[index];
    const records = new Records(memory, index, species.spec);
    const ghosts = new GhostRecords(memory, this.grid, index, records, kernels);
    const stencils = new Stencils(records, ghosts, kernels);
    const parts = {
      indices,
      records,
      kernels,
      moments: memory.openAll(MOMENTS, index),
      rows: new RowTable(kernels),
    };
    return {
      ...species,
      ...parts,
      index,
      ghosts,
      stencils,
      basis: openBasis({ model, species, ...parts }),
    };
  }
}

/** Makes a helper once for each thread. */
export function perThread<Helper>(
  make: (view: ThreadView) => Helper,
): (view: ThreadView) => Helper {
  const made = new WeakMap<ThreadView, Helper>();
  return (view) => {
    if (!made.has(view)) made.set(view, make(view));
    return made.get(view)!;
  };
}

/** Makes a helper once for each species and thread, and again when the species' basis changes. */
export function perSpecies<Helper>(
  make: (view: ThreadView, species: SpeciesView) => Helper,
): (view: ThreadView, species: SpeciesView) => Helper {
  const made = new WeakMap<SpeciesView, Helper>();
  return (view, species) => {
    if (!made.has(species)) made.set(species, make(view, species));
    return made.get(species)!;
  };
}
