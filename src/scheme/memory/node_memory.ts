import type { CellTables } from "../../domain/cell_tables.ts";
import type { Patch, PatchTile } from "../../domain/patch.ts";
import { type Backend, loaderOf } from "../../kernels/backend.ts";
import { CellKernels } from "../../kernels/cells/cell_kernels.ts";
import type { Model } from "../model.ts";
import type { ArrayOfKind, CellArray, Kind, Opened, Scalar } from "./cell_arrays.ts";
import { ExactSums } from "./exact_sums.ts";
import type { MemoryMap, Span } from "./map.ts";
import { Maxima, type Reduction } from "./reductions.ts";

/** What the threads of a node share. It can be posted to a worker. */
export interface Shared {
  model: Model;
  patch: Patch;
  map: MemoryMap;
  memory: WebAssembly.Memory;
  backend: Backend;
}

/** One thread's way to the arrays in the shared memory. */
export class NodeMemory {
  readonly patch: Patch;
  readonly map: MemoryMap;
  /** All of the memory; an address divided by 8 is a place in it. */
  readonly heap: Float64Array;
  readonly tables: CellTables;
  /** Runs the algebra of a cell on a vector of them. */
  readonly kernels: CellKernels;
  readonly #components = new Map<string, Scalar[][]>();
  readonly #shares = new Map<Reduction, ExactSums | Maxima>();

  constructor({ patch, map, memory, backend }: Shared, readonly thread: number) {
    this.patch = patch;
    this.map = map;
    this.heap = new Float64Array(memory.buffer);
    this.kernels = new CellKernels(loaderOf(backend), patch.lanes, memory, map.cellWork[thread]);
    const integers = ({ address, length }: Span): Int32Array =>
      new Int32Array(memory.buffer, address, length);
    this.tables = {
      neighbours: integers(map.tables.neighbours),
      cellOfSlot: integers(map.tables.cellOfSlot),
      slotOfCell: integers(map.tables.slotOfCell),
      sentCells: integers(map.tables.sentCells),
    };
    for (const [name, bySpecies] of Object.entries(map.cellArrays)) {
      this.#components.set(name, bySpecies.map((spans) => spans.map((span) => this.doubles(span))));
    }
  }

  doubles({ address, length }: Span): Float64Array {
    return new Float64Array(this.heap.buffer, address, length);
  }

  /** The one component of a scalar, or the three of a vector. */
  components({ name }: CellArray, species = 0): Scalar[] {
    const bySpecies = this.#components.get(name);
    if (!bySpecies) throw new Error(`this case has no cell array ${name}`);
    return bySpecies[species];
  }

  open<K extends Kind>(array: CellArray<K>, species = 0): ArrayOfKind[K] {
    const components = this.components(array, species);
    const [first] = components;
    const width = first.length / this.patch.cellCount;
    const opened = array.kind === "rows"
      ? (cell: number) => first.subarray(cell * width, (cell + 1) * width)
      : array.kind === "scalar"
      ? first
      : components;
    return opened as ArrayOfKind[K];
  }

  openAll<Table extends Record<string, CellArray>>(table: Table, species = 0): Opened<Table> {
    const entries = Object.entries(table).map(([name, array]) => [name, this.open(array, species)]);
    return Object.fromEntries(entries);
  }

  /** Sets the tile's cells to zero in every scalar and vector. */
  clear({ firstCell, endCell }: PatchTile): void {
    for (const values of [...this.#components.values()].flat(2)) values.fill(0, firstCell, endCell);
  }

  /** This thread's share of global sums. */
  sums(reduction: Reduction<"sums">): ExactSums {
    return (this.#shares.get(reduction) ?? this.#openShare(reduction)) as ExactSums;
  }

  maxima(reduction: Reduction<"maxima">): Maxima {
    return (this.#shares.get(reduction) ?? this.#openShare(reduction)) as Maxima;
  }

  #openShare(reduction: Reduction): ExactSums | Maxima {
    const values = this.doubles(this.map.reductions[this.thread][reduction.name]);
    const share = reduction.kind === "sums"
      ? new ExactSums(values, this.kernels.digits)
      : new Maxima(values);
    this.#shares.set(reduction, share);
    return share;
  }
}
