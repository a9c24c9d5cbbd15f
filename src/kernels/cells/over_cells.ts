import { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Kernel, Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { Program, type Table } from "./program.ts";

/** A program for consecutive cells. Lanes beyond the last cell read on, but write nothing. */
export class OverCells<Given = void> extends Program<Given> {
  #cells?: Integer[];

  private constructor(
    b: Builder,
    table: Table<Given>,
    lanes: number,
    private readonly cell: IntegerLocal,
    private readonly end: IntegerLocal,
  ) {
    super(b, table, lanes);
  }

  /** `overCells(first, end)`. */
  static kernel<Given>(
    table: Table<Given>,
    lanes: number,
    describe: (k: OverCells<Given>) => void,
  ): Kernel {
    return Builder.kernel("overCells", (b, cell, end) => {
      b.until(cell, lanes, end, () => {
        const k = new OverCells(b, table, lanes, cell, end);
        describe(k);
        k.#finish();
      });
    });
  }

  read(array: Float64Array): Vector {
    return this.b.vector(v.load(this.#entry(this.address(array.byteOffset))));
  }

  protected cells(): Integer[] {
    const { b, cell, end } = this;
    return this.#cells ??= Array.from({ length: this.lanes }, (_, lane) => {
      const own = b.integer(cell);
      b.when(b.less(b.plus(cell, lane), end), () => b.advance(own, lane));
      return own;
    });
  }

  #entry(array: Integer): Integer {
    return this.b.plus(array, this.b.times(this.cell, 8));
  }

  #finish(): void {
    const { b, cell, end, lanes } = this;
    const targets = [...this.writes.keys()].map((address) => this.#entry(this.address(address)));
    const values = [...this.writes.values()];
    b.breakable((breakIf) => {
      b.when(b.less(b.plus(cell, lanes - 1), end), () => {
        values.forEach((value, i) => b.emit(v.store(targets[i], 0, value)));
        breakIf(b.less(0, 1));
      });
      for (let lane = 0; lane < lanes - 1; lane++) {
        values.forEach((value, i) =>
          b.emit(v.storeLane(b.plus(targets[i], 8 * lane), lane, value))
        );
        breakIf(b.less(end, b.plus(cell, lane + 2)));
      }
    });
  }
}
