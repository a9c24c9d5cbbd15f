// The plasma as one thread sees it.
import type { Patch } from "../domain/patch.ts";
import { Indices } from "../hermite/indices.ts";
import { SimdKernels } from "../kernels/simd.ts";
import type { Kernels } from "../kernels/types.ts";
import { type Background, backgroundOf } from "./background.ts";
import type { Basis } from "./basis/basis.ts";
import { openBasis } from "./basis/open.ts";
import type { Carried } from "./carried.ts";
import { FIELDS, type Fields, MOMENTS, type Moments } from "./memory/core_arrays.ts";
import { GhostRecords } from "./memory/ghost_records.ts";
import { Grid } from "./memory/grid.ts";
import { NodeMemory, type Shared } from "./memory/node_memory.ts";
import { Records } from "./memory/records.ts";
import { Stencils } from "./memory/stencils.ts";
import type { Model, SpeciesModel } from "./model.ts";

export interface SpeciesView extends SpeciesModel {
  index: number;
  indices: Indices;
  basis: Basis;
  kernels: Kernels;
  records: Records;
  ghosts: GhostRecords;
  stencils: Stencils;
  moments: Moments;
}

export type KernelChoice = (simd: SimdKernels, memory: WebAssembly.Memory) => Kernels;

export class ThreadView {
  readonly model: Model;
  readonly patch: Patch;
  readonly memory: NodeMemory;
  readonly grid: Grid;
  readonly fields: Fields;
  readonly species: SpeciesView[];
  /** The running values as they were last published, and what follows from them. */
  carried: Readonly<Carried> = {};
  background: Background;

  constructor(shared: Shared, thread: number, choose: KernelChoice = (simd) => simd) {
    const model = this.model = shared.model;
    const memory = this.memory = new NodeMemory(shared, thread);
    this.patch = shared.patch;
    this.grid = new Grid(model, memory.tables.neighbours);
    this.fields = memory.openAll(FIELDS);
    this.background = backgroundOf(model, this.carried);
    this.species = model.species.map((species, index) => {
      const { spec } = species;
      const simd = new SimdKernels(spec, shared.memory, shared.map.species[index].work[thread]);
      const kernels = choose(simd, shared.memory);
      const indices = new Indices(spec.order, spec.dimensions);
      const records = new Records(memory, index, spec);
      const ghosts = new GhostRecords(memory, this.grid, index, records, kernels);
      const moments = memory.openAll(MOMENTS, index);
      const basis = openBasis({ model, species, indices, records, kernels, moments });
      const stencils = new Stencils(records, ghosts, kernels);
      return { ...species, index, indices, basis, kernels, records, ghosts, stencils, moments };
    });
  }

  adopt(carried: Carried): void {
    this.carried = carried;
    this.background = backgroundOf(this.model, carried);
  }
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
