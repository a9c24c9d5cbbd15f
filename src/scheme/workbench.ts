import type { CellTables } from "../domain/cell_tables.ts";
import type { Patch, PatchTile } from "../domain/patch.ts";
import { Indices } from "../hermite/indices.ts";
import { BASIS_SLOTS, recordBytes } from "../kernels/record.ts";
import { SimdKernels } from "../kernels/simd.ts";
import type { Kernels } from "../kernels/types.ts";
import type { Layout, Span, SpeciesLayout } from "./layout.ts";
import type { Model, SpeciesModel } from "./model.ts";
import { sumCount } from "./slots.ts";
import { Tally } from "./tally.ts";

/** What the threads of a node share. It can be posted to a worker. */
export interface Shared {
  model: Model;
  patch: Patch;
  layout: Layout;
  memory: WebAssembly.Memory;
}

/** One thread's view of a species. */
export interface SpeciesBench extends SpeciesModel {
  index: number;
  at: SpeciesLayout;
  indices: Indices;
  kernels: Kernels;
  recordBytes: number;
  converted: number;
  waiting: number;
  /** From a cell's place in the heap to its density, and to its entries e_d and 2 e_d. */
  zeroth: number;
  first: number[];
  second: number[];
  /** The step that the kernels' filter is set for. */
  filterStep: number;
  /** For each axis, the last weights of polynomial streaming. */
  streaming: { duration: number; weights: number[][] }[];
}

/** One thread's view of a node's memory. */
export interface Workbench extends CellTables, Record<keyof Layout["doubles"], Float64Array> {
  model: Model;
  patch: Patch;
  /** All of the memory; an address divided by 8 is a place in it. */
  heap: Float64Array;
  tally: Tally;
  species: SpeciesBench[];
}

/** Work on one tile. It writes only that tile's cells, and reads no cell that another one writes. */
export type Stage = (bench: Workbench, tile: PatchTile) => void;

export type KernelChoice = (simd: SimdKernels, memory: WebAssembly.Memory) => Kernels;

export function openWorkbench(
  { model, patch, layout, memory }: Shared,
  thread: number,
  choose: KernelChoice = (simd) => simd,
): Workbench {
  const doubles = ({ address, length }: Span): Float64Array =>
    new Float64Array(memory.buffer, address, length);
  const integers = ({ address, length }: Span): Int32Array =>
    new Int32Array(memory.buffer, address, length);
  return {
    model,
    patch,
    heap: new Float64Array(memory.buffer),
    arguments: doubles(layout.doubles.arguments),
    fields: doubles(layout.doubles.fields),
    fluid: doubles(layout.doubles.fluid),
    frame: doubles(layout.doubles.frame),
    sentAt: doubles(layout.doubles.sentAt),
    receivedAt: doubles(layout.doubles.receivedAt),
    neighbours: integers(layout.integers.neighbours),
    cellOfSlot: integers(layout.integers.cellOfSlot),
    slotOfCell: integers(layout.integers.slotOfCell),
    sentCells: integers(layout.integers.sentCells),
    tally: new Tally(doubles(layout.tallies[thread]), sumCount(model.species.length)),
    species: model.species.map((species, index) => {
      const { spec, unit } = species;
      const at = layout.species[index];
      const indices = new Indices(spec.order, spec.dimensions);
      const place = (...axes: number[]): number => 2 * (BASIS_SLOTS + indices.ofAxes(...axes));
      return {
        ...species,
        index,
        at,
        indices,
        kernels: choose(new SimdKernels(spec, memory, at.work[thread]), memory),
        recordBytes: recordBytes(spec),
        converted: at.converted[thread],
        waiting: at.waiting[thread],
        zeroth: place(),
        first: unit.map((_, axis) => place(axis)),
        second: unit.map((_, axis) => place(axis, axis)),
        filterStep: 0,
        streaming: [],
      };
    }),
  };
}

export function recordOf(species: SpeciesBench, pair: number): number {
  return species.at.state + pair * species.recordBytes;
}

/** The address of the cell in `slot`. */
export function addressOf(species: SpeciesBench, slot: number): number {
  return recordOf(species, slot >> 1) + 8 * (slot & 1);
}
