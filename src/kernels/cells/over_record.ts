import { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Kernel, Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { BASIS_SLOTS } from "../record.ts";
import { Program, type Table, type Value } from "./program.ts";

/** The cell in each slot, and the last slot of each cell. Slots count the lanes of all records. */
export interface Slots {
  cellOfSlot: Int32Array;
  slotOfCell: Int32Array;
}

/** A kernel `(record, firstSlot)`, or a call in TypeScript between two of them. */
export type Phase = Kernel | ((record: number) => void);

const [RECORD, FIRST_SLOT] = [0, 1].map((index): IntegerLocal => ({ op: "integer", index }));

/** A program for the cells of one record. */
export class OverRecord<Given = void> extends Program<Given> {
  /** Unless this is set, only the last of the slots that hold a cell writes to its arrays. */
  everySlotWrites = false;
  readonly #phases: Phase[] = [];
  #cells?: Integer[];

  private constructor(table: Table<Given>, lanes: number, private readonly slots: Slots) {
    super(new Builder(2), table, lanes);
  }

  static phases<Given>(
    table: Table<Given>,
    lanes: number,
    slots: Slots,
    describe: (k: OverRecord<Given>) => void,
  ): Phase[] {
    const k = new OverRecord(table, lanes, slots);
    describe(k);
    k.#endPhase();
    return k.#phases;
  }

  read(array: Float64Array): Vector {
    const { b } = this;
    const start = this.address(array.byteOffset);
    return b.vector(v.gather(this.cells().map((cell) => b.plus(start, b.times(cell, 8)))));
  }

  /** A slot of the record: those of a local basis, then the coefficients. */
  slot(index: number): Vector {
    return this.b.vector(v.load(this.#inRecord(index)));
  }

  setSlot(index: number, value: Value): void {
    this.b.emit(v.store(this.#inRecord(index), 0, this.vector(value)));
  }

  coefficient(entry: number): Vector {
    return this.slot(BASIS_SLOTS + entry);
  }

  setCoefficient(entry: number, value: Value): void {
    this.setSlot(BASIS_SLOTS + entry, value);
  }

  /** Vector `index` of an array that other kernels take or give, by lane. */
  byLane(array: Float64Array, index: number): Vector {
    return this.b.vector(v.load(this.address(array.byteOffset + 8 * this.lanes * index)));
  }

  setByLane(array: Float64Array, index: number, value: Value): void {
    const address = this.address(array.byteOffset + 8 * this.lanes * index);
    this.b.emit(v.store(address, 0, this.vector(value)));
  }

  /** Ends the writes so far, and calls other kernels. No value outlives that. */
  call(work: (record: number) => void): void {
    this.#endPhase();
    this.#phases.push(work);
  }

  protected cells(): Integer[] {
    if (this.#cells) return this.#cells;
    const { b } = this;
    const first = b.plus(this.address(this.slots.cellOfSlot.byteOffset), b.times(FIRST_SLOT, 4));
    return this.#cells = Array.from(
      { length: this.lanes },
      (_, lane) => b.integer(b.loadOffset(first, 4 * lane)),
    );
  }

  #inRecord(index: number): Integer {
    return this.b.plus(RECORD, this.address(8 * this.lanes * index));
  }

  #endPhase(): void {
    const { b } = this;
    if (this.writes.size > 0) {
      const targets = [...this.writes.keys()].map((address) => this.address(address));
      const lastSlots = this.address(this.slots.slotOfCell.byteOffset);
      this.cells().forEach((cell, lane) => {
        const write = (): void =>
          [...this.writes.values()].forEach((value, i) =>
            b.emit(v.storeLane(b.plus(targets[i], b.times(cell, 8)), lane, value))
          );
        if (this.everySlotWrites) return write();
        const last = b.loadOffset(b.plus(lastSlots, b.times(cell, 4)));
        b.when(b.less(last, b.plus(FIRST_SLOT, lane + 1)), write);
      });
    }
    const kernel = b.finish(`phase${this.#phases.length}`);
    if (kernel.body.length > 0) this.#phases.push(kernel);
    this.b = new Builder(2);
    this.writes = new Map();
    this.#cells = undefined;
  }
}
