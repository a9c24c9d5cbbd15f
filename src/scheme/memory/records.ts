// A species' coefficients. Kernels take the record of a whole group; physics reads single cells.
import type { CellTables } from "../../domain/cell_tables.ts";
import type { CellKernels, RecordLoop } from "../../kernels/cells/cell_kernels.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import { BASIS_SLOTS, type KernelSpec, recordBytes, VARIANCE_SLOT } from "../../kernels/record.ts";
import type { SpeciesMap } from "./map.ts";
import type { NodeMemory } from "./node_memory.ts";

/** One lane of a record, in the species' units. It is a cursor, which `Records` moves. */
export class Expansion {
  /** The cell's number in the cell arrays. */
  cell = 0;
  /**
   * Overlapping parts of a tile hold a cell twice. Only the last copy may add to a sum, or change
   * what the other copies read.
   */
  isLastCopy = false;
  #place = 0;
  readonly #heap: Float64Array;
  readonly #lanes: number;

  constructor(heap: Float64Array, lanes: number) {
    this.#heap = heap;
    this.#lanes = lanes;
  }

  moveTo(record: number, lane: number): this {
    this.#place = record / 8 + lane;
    return this;
  }

  get(entry: number): number {
    return this.#heap[this.#place + this.#lanes * (BASIS_SLOTS + entry)];
  }

  set(entry: number, value: number): void {
    this.#heap[this.#place + this.#lanes * (BASIS_SLOTS + entry)] = value;
  }

  add(entry: number, value: number): void {
    this.#heap[this.#place + this.#lanes * (BASIS_SLOTS + entry)] += value;
  }

  negate(entries: Int32Array): void {
    const heap = this.#heap, lanes = this.#lanes, first = this.#place + lanes * BASIS_SLOTS;
    for (let i = 0; i < entries.length; i++) heap[first + lanes * entries[i]] *= -1;
  }

  /** Fills `f` with the coefficients, and returns it. */
  copyTo(f: Float64Array): Float64Array {
    const heap = this.#heap, lanes = this.#lanes, first = this.#place + lanes * BASIS_SLOTS;
    for (let i = 0; i < f.length; i++) f[i] = heap[first + lanes * i];
    return f;
  }

  copyFrom(f: Float64Array): void {
    const heap = this.#heap, lanes = this.#lanes, first = this.#place + lanes * BASIS_SLOTS;
    for (let i = 0; i < f.length; i++) heap[first + lanes * i] = f[i];
  }

  /** The centre and the variance of a local basis. */
  centre(axis: number): number {
    return this.#heap[this.#place + this.#lanes * axis];
  }

  variance(): number {
    return this.#heap[this.#place + this.#lanes * VARIANCE_SLOT];
  }

  setCentre(axis: number, value: number): void {
    this.#heap[this.#place + this.#lanes * axis] = value;
  }

  setVariance(value: number): void {
    this.#heap[this.#place + this.#lanes * VARIANCE_SLOT] = value;
  }
}

/** A cursor that a method returns holds until that method is called again. */
export class Records {
  readonly bytes: number;
  readonly lanes: number;
  readonly #heap: Float64Array;
  readonly #kernels: CellKernels;
  readonly #tables: CellTables;
  readonly #at: SpeciesMap;
  readonly #thread: number;
  readonly #group: Expansion[];
  readonly #single: Expansion;
  readonly #lane: Expansion;

  constructor(memory: NodeMemory, species: number, spec: KernelSpec) {
    this.bytes = recordBytes(spec);
    this.lanes = memory.patch.lanes;
    this.#heap = memory.heap;
    this.#kernels = memory.kernels;
    this.#tables = memory.tables;
    this.#at = memory.map.species[species];
    this.#thread = memory.thread;
    const cursor = (): Expansion => new Expansion(memory.heap, this.lanes);
    this.#group = Array.from({ length: this.lanes }, cursor);
    this.#single = cursor();
    this.#lane = cursor();
  }

  /** Runs the algebra of one cell on the records of many groups. It replaces any program of this name. */
  program<Given = void>(name: string, describe: (k: OverRecord<Given>) => void): RecordLoop<Given> {
    const records = { slots: this.#tables, first: this.#at.state, bytes: this.bytes };
    return this.#kernels.overRecords(`${name} ${this.#at.state}`, records, describe);
  }

  /** Vectors that programs and TypeScript hand to each other, by index and then by lane. */
  vectors(name: string, count: number): Float64Array {
    return this.#kernels.vectors(`${name} ${this.#at.state}`, count);
  }

  /** The slots of a record's basis, by lane. */
  basisSlots(record: number): Float64Array {
    return this.#heap.subarray(record / 8, record / 8 + this.lanes * BASIS_SLOTS);
  }

  /** The record of a group. */
  of(group: number): number {
    return this.#at.state + group * this.bytes;
  }

  /** The group's record at the start of a Runge-Kutta step. */
  atStart(group: number): number {
    return this.#at.start + group * this.bytes;
  }

  /** One of this thread's 2 reach + 1 scratch records. */
  spare(index: number): number {
    return this.#at.spare[this.#thread] + index * this.bytes;
  }

  /** The ring in which HLL's results wait for the old values to be done with. */
  waiting(index: number): number {
    return this.#at.waiting[this.#thread] + index * this.bytes;
  }

  get waitingCount(): number {
    return this.#at.waitingCount;
  }

  /** The group's cells, by lane. */
  cellsOf(group: number): readonly Expansion[] {
    const { cellOfSlot, slotOfCell } = this.#tables;
    const record = this.of(group);
    for (let lane = 0, slot = group * this.lanes; lane < this.lanes; lane++, slot++) {
      const expansion = this.#group[lane].moveTo(record, lane);
      expansion.cell = cellOfSlot[slot];
      expansion.isLastCopy = slotOfCell[expansion.cell] === slot;
    }
    return this.#group;
  }

  /** The last copy of a cell; for reading. */
  cell(cell: number): Expansion {
    this.#single.cell = cell;
    return this.#single.moveTo(this.addressOf(cell), 0);
  }

  /** A lane of any record. */
  lane(record: number, lane: number): Expansion {
    return this.#lane.moveTo(record, lane);
  }

  /** Where the last copy of a cell starts. */
  addressOf(cell: number): number {
    const slot = this.#tables.slotOfCell[cell];
    const lane = slot % this.lanes;
    return this.of((slot - lane) / this.lanes) + 8 * lane;
  }

  clear(record: number): void {
    this.#heap.fill(0, record / 8, (record + this.bytes) / 8);
  }

  copyBasis(source: number, target: number): void {
    const heap = this.#heap;
    for (let i = 0; i < this.lanes * BASIS_SLOTS; i++) heap[target / 8 + i] = heap[source / 8 + i];
  }
}
