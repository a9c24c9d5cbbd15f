// The algebra of one cell, described once and run on a vector of cells at a time. Numbers and
// addresses go into a table, so the code depends on the shape of a case alone.
import type { Builder } from "../language/builder.ts";
import type { Integer, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { parseFormula } from "./formula.ts";

/** A number for each cell at hand, or one for all. */
export type Value = Vector | number;

/** What a program's workspace holds, double by double. */
export class Table<Given> {
  readonly fixed: number[] = [];
  /** The entries that are stored as integers. */
  readonly wholes: number[] = [];
  /** The entries that each run sets anew. */
  readonly varying: { index: number; value(given: Given): number }[] = [];

  /** Adds an entry, and returns its offset. */
  add(value: number): number {
    return 8 * (this.fixed.push(value) - 1);
  }
}

/** All arrays are views of the shared memory, with an entry for each cell. */
export abstract class Program<Given = void> {
  /** The values that `write` has been given, by the address of their array. */
  protected writes = new Map<number, VectorLocal>();

  constructor(
    protected b: Builder,
    protected readonly table: Table<Given>,
    readonly lanes: number,
  ) {}

  /** The value of a formula: k.of`${a} * sqrt(${b})`. See `parseFormula`. */
  of(pieces: readonly string[], ...values: Value[]): Vector {
    return this.b.vector(parseFormula(pieces, values.map((value) => this.vector(value))));
  }

  /** The sum from left to right. */
  sum(terms: Value[]): Value {
    return terms.length === 0 ? 0 : terms.reduce((sum, term) => this.of`${sum} + ${term}`);
  }

  /** A number that follows from the arguments of a run. */
  given(value: (given: Given) => number): Vector {
    const offset = this.table.add(0);
    this.table.varying.push({ index: offset / 8, value });
    return v.broadcast(this.b.at(offset));
  }

  abstract read(array: Float64Array): Vector;

  /** It takes effect at the end, so `read` still gives the old value. */
  write(array: Float64Array, value: Value): void {
    this.writes.set(array.byteOffset, this.b.vector(this.vector(value)));
  }

  /** The entries of `array` at the cells in one column of the table of neighbours. */
  readBeside(array: Float64Array, neighbours: Int32Array, width: number, column: number): Vector {
    const { b } = this;
    const [rows, values] = [neighbours, array].map(({ byteOffset }) => this.address(byteOffset));
    return b.vector(v.gather(
      this.cells().map((cell) => {
        const neighbour = b.loadOffset(b.plus(rows, b.times(cell, 4 * width)), 4 * column);
        return b.plus(values, b.times(neighbour, 8));
      }),
    ));
  }

  /** The number of the cell in each lane. */
  protected abstract cells(): Integer[];

  protected vector(value: Value): Vector {
    return typeof value === "number" ? v.broadcast(this.b.at(this.table.add(value))) : value;
  }

  protected address(address: number): Integer {
    this.table.wholes.push(this.table.fixed.length);
    return this.b.integer(this.b.loadWhole(this.b.at(this.table.add(address))));
  }
}
