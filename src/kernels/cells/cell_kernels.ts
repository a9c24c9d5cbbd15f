import type { Call, Kernel } from "../language/syntax.ts";
import { type Loader, Workspace } from "../operator.ts";
import { Arena } from "../record.ts";
import { Digits, DIGITS_BYTES } from "./digits.ts";
import { OverCells } from "./over_cells.ts";
import { OverRecord, type Slots } from "./over_record.ts";
import { Table } from "./program.ts";

export interface CellRange {
  firstCell: number;
  endCell: number;
}

export type CellLoop<Given = void> = (range: CellRange, given: Given) => void;

export type RecordLoop<Given = void> = (firstGroup: number, endGroup: number, given: Given) => void;

/** The bytes of one thread's workspace. */
export function cellWorkspaceBytes(species: number): number {
  return DIGITS_BYTES + 2 ** 15 * (1 + 2 * species);
}

/** One thread's kernels for fields, moments and sums. */
export class CellKernels {
  readonly #arena: Arena;
  readonly #rooms = new Map<string, { address: number; bytes: number }>();
  #digits?: Digits;

  constructor(
    private readonly load: Loader,
    private readonly lanes: number,
    private readonly memory: WebAssembly.Memory,
    private readonly work: { address: number; bytes: number },
  ) {
    this.#arena = new Arena(work.address + DIGITS_BYTES);
  }

  get digits(): Digits {
    return this.#digits ??= new Digits(this.#workspace(this.work.address), this.lanes);
  }

  /** Vectors that programs and TypeScript hand to each other, by index and then by lane. */
  vectors(name: string, count: number): Float64Array {
    return this.#room(name, count * this.lanes).doubles(0, count * this.lanes);
  }

  /** A program takes the place of any earlier one of the same name. */
  overCells<Given = void>(name: string, describe: (k: OverCells<Given>) => void): CellLoop<Given> {
    const table = new Table<Given>();
    const kernel = OverCells.kernel(table, this.lanes, describe);
    const { calls: [call], set } = this.#install(name, table, [kernel]);
    return ({ firstCell, endCell }, given) => {
      set(given);
      call(firstCell, endCell);
    };
  }

  /** The records of the groups start at `first`, and have `bytes` each. */
  overRecords<Given = void>(
    name: string,
    { slots, first, bytes }: { slots: Slots; first: number; bytes: number },
    describe: (k: OverRecord<Given>) => void,
  ): RecordLoop<Given> {
    const { lanes } = this;
    const table = new Table<Given>();
    const phases = OverRecord.phases(table, lanes, slots, describe);
    const kernels = phases.filter((phase) => typeof phase !== "function");
    const { calls, set } = this.#install(name, table, kernels);
    const steps = phases.map((phase): Call =>
      typeof phase === "function" ? phase : calls[kernels.indexOf(phase)]
    );
    return (firstGroup, endGroup, given) => {
      set(given);
      for (let group = firstGroup; group < endGroup; group++) {
        const record = first + group * bytes;
        for (let i = 0; i < steps.length; i++) steps[i](record, group * lanes);
      }
    };
  }

  #install<Given>(
    name: string,
    { fixed, varying, wholes }: Table<Given>,
    kernels: Kernel[],
  ): { calls: Call[]; set(given: Given): void } {
    const workspace = this.#room(name, fixed.length);
    const values = workspace.doubles(0, fixed.length);
    values.set(fixed);
    const integers = new BigUint64Array(values.buffer, values.byteOffset, values.length);
    for (const index of wholes) integers[index] = BigInt(fixed[index]);
    return {
      calls: workspace.load(...kernels),
      set(given) {
        for (const { index, value } of varying) values[index] = value(given);
      },
    };
  }

  #room(name: string, doubles: number): Workspace {
    let room = this.#rooms.get(name);
    if (!room || room.bytes < 8 * doubles) {
      const bytes = 256 * Math.ceil(doubles / 32);
      this.#rooms.set(name, room = { address: this.#arena.take(bytes), bytes });
      if (this.#arena.end > this.work.address + this.work.bytes) {
        throw new RangeError(`there is no room for the table of the cell program "${name}"`);
      }
    }
    return this.#workspace(room.address);
  }

  #workspace(address: number): Workspace {
    const { load, lanes, memory } = this;
    return new Workspace(
      memory.buffer,
      address,
      (...kernels) => load(kernels, lanes, memory, address),
    );
  }
}
