import type { SparseRow } from "../../hermite/symmetric.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Kernels } from "../../kernels/types.ts";

/** Some consecutive rows of a species' kernels. */
export class RowSet {
  readonly #lanes: number;

  constructor(
    private readonly kernels: Kernels,
    private readonly first: number,
    readonly count: number,
  ) {
    this.#lanes = kernels.spec.lanes!;
  }

  /** Multiplies the record by each row, for `product`. */
  dot(record: number): void {
    this.kernels.dotRows(record, this.first, this.count);
  }

  product(row: number, lane: number): number {
    return this.kernels.rowProducts[(this.first + row) * this.#lanes + lane];
  }

  setAmount(row: number, lane: number, amount: number): void {
    this.kernels.rowAmounts[(this.first + row) * this.#lanes + lane] = amount;
  }

  /** Adds each row, times its amount, to the record. */
  add(record: number): void {
    this.kernels.addRows(record, this.first, this.count);
  }

  /** `dot` and `product` in a program. */
  productsIn<Given>(k: OverRecord<Given>): Value[] {
    k.call((record) => this.dot(record));
    return Array.from(
      { length: this.count },
      (_, row) => k.byLane(this.kernels.rowProducts, this.first + row),
    );
  }

  /** `setAmount` and `add` in a program. */
  addIn<Given>(k: OverRecord<Given>, amounts: Value[]): void {
    amounts.forEach((amount, row) =>
      k.setByLane(this.kernels.rowAmounts, this.first + row, amount)
    );
    k.call((record) => this.add(record));
  }
}

/** Shares the kernels' one table of rows among those who need some. */
export class RowTable {
  readonly #rows: SparseRow[] = [];
  readonly #firsts = new Map<string, number>();

  constructor(private readonly kernels: Kernels) {}

  /** Under a name that is already there, as many rows replace the old ones. */
  set(name: string, rows: SparseRow[]): RowSet {
    const first = this.#firsts.get(name) ?? this.#rows.length;
    this.#firsts.set(name, first);
    this.#rows.splice(first, rows.length, ...rows);
    this.kernels.setRows(this.#rows);
    return new RowSet(this.kernels, first, rows.length);
  }
}
