// Sparse linear functionals of the coefficients, such as the moments of the symmetric basis.
import type { SparseRow } from "../hermite/symmetric.ts";
import { Builder } from "./language/builder.ts";
import type { Integer, Kernel, Vector } from "./language/syntax.ts";
import * as v from "./language/vector.ts";
import type { Operator } from "./operator.ts";
import { BASIS_SLOTS, entryOffset, type KernelSpec, recordSlots, vectorBytes } from "./record.ts";

export interface Rows {
  /** By row, then lane: what `dot` has found. */
  readonly products: Float64Array;
  /** By row, then lane: what `add` is to add. */
  readonly amounts: Float64Array;
  /** A row must not change once it has been given. */
  set(rows: SparseRow[]): void;
  /** Multiplies the coefficients by each of `count` rows, from row `first` on. */
  dot(record: number, first: number, count: number): void;
  /** Adds each of these rows, times its amount, to the coefficients. */
  add(record: number, first: number, count: number): void;
}

export const MOST_ROWS = 32;
/** The most weights in all rows, for each coefficient. */
const MOST_WEIGHTS = 12;

/** A block of a row's table holds this many offsets (u32), then their weights. */
const BLOCK = 4;
const BLOCK_BYTES = 12 * BLOCK;

interface Offsets {
  products: number;
  amounts: number;
  /** Where each row starts in the table, and the last one ends; u32. */
  bounds: number;
  table: number;
}

function mostBlocks(spec: KernelSpec): number {
  return Math.ceil(MOST_WEIGHTS * (recordSlots(spec) - BASIS_SLOTS) / BLOCK) + MOST_ROWS;
}

function describe(spec: KernelSpec, at: Offsets): Kernel[] {
  type EachTerm = (use: (address: Integer, weight: Vector, k: number) => void) => void;
  const overRows = (name: string, write: (b: Builder, vector: Integer, each: EachTerm) => void) =>
    Builder.kernel(name, (b, record, row, end) => {
      b.until(row, 1, end, () => {
        const bound = (next: number): Integer =>
          b.at(at.table, b.loadOffset(b.at(at.bounds, b.times(row, 4)), 4 * next));
        write(b, b.times(row, vectorBytes(spec)), (use) => {
          const block = b.integer(bound(0));
          b.until(block, BLOCK_BYTES, bound(1), () => {
            for (let k = 0; k < BLOCK; k++) {
              const address = b.integer(b.plus(record, b.loadOffset(block, 4 * k)));
              use(address, v.broadcast(block, 4 * BLOCK + 8 * k), k);
            }
          });
        });
      });
    });
  return [
    overRows("dotRows", (b, vector, eachTerm) => {
      const sums = Array.from({ length: BLOCK }, () => b.vector(v.constant(0)));
      eachTerm((address, weight, k) =>
        b.set(sums[k], v.multiplyAdd(weight, v.load(address), sums[k]))
      );
      const total = v.add(v.add(sums[0], sums[1]), v.add(sums[2], sums[3]));
      b.emit(v.store(b.at(at.products, vector), 0, total));
    }),
    overRows("addRows", (b, vector, eachTerm) => {
      const amount = b.vector(v.load(b.at(at.amounts, vector)));
      eachTerm((address, weight) =>
        b.emit(v.store(address, 0, v.multiplyAdd(weight, amount, v.load(address))))
      );
    }),
  ];
}

export const ROWS: Operator<Rows, Offsets> = {
  name: "rows",
  plan: (spec, arena) => ({
    products: arena.take(MOST_ROWS * vectorBytes(spec)),
    amounts: arena.take(MOST_ROWS * vectorBytes(spec)),
    bounds: arena.take(4 * (MOST_ROWS + 1)),
    table: arena.take(mostBlocks(spec) * BLOCK_BYTES),
  }),

  open({ spec, lanes, indices }, workspace, at) {
    const blocks = mostBlocks(spec);
    const bounds = workspace.words(at.bounds, MOST_ROWS + 1);
    const offsets = workspace.words(at.table, blocks * BLOCK_BYTES / 4);
    const factors = workspace.doubles(at.table, blocks * BLOCK_BYTES / 8);
    let kernels: ReturnType<typeof workspace.load>;
    let written: { row: SparseRow; start: number }[] = [];
    return {
      products: workspace.doubles(at.products, MOST_ROWS * lanes),
      amounts: workspace.doubles(at.amounts, MOST_ROWS * lanes),
      set(rows) {
        const lengths = rows.map(({ entries }) => Math.max(1, Math.ceil(entries.length / BLOCK)));
        if (rows.length > MOST_ROWS || lengths.reduce((sum, n) => sum + n, 0) > blocks) {
          throw new RangeError(
            `there is room for ${MOST_ROWS} rows, with ${MOST_WEIGHTS} weights for each coefficient`,
          );
        }
        kernels ??= workspace.load(...describe(spec, at));
        rows.forEach(({ entries, weights }, row) => {
          const isInPlace = rows[row] === written[row]?.row && bounds[row] === written[row].start;
          bounds[row + 1] = bounds[row] + lengths[row] * BLOCK_BYTES;
          if (isInPlace) return;
          for (let i = 0; i < lengths[row] * BLOCK; i++) {
            // The record's idle slot fills the last block.
            const block = bounds[row] + Math.floor(i / BLOCK) * BLOCK_BYTES;
            offsets[block / 4 + i % BLOCK] = entryOffset(spec, entries[i] ?? indices.count);
            factors[block / 8 + BLOCK / 2 + i % BLOCK] = weights[i] ?? 0;
          }
        });
        written = rows.map((row, i) => ({ row, start: bounds[i] }));
      },
      dot(record, first, count) {
        if (count > 0) kernels[0](record, first, first + count);
      },
      add(record, first, count) {
        if (count > 0) kernels[1](record, first, first + count);
      },
    };
  },

  twin({ lanes, heap }, workspace, at) {
    const [products, amounts] = [at.products, at.amounts].map((offset) =>
      workspace.doubles(offset, MOST_ROWS * lanes)
    );
    let rows: SparseRow[] = [];
    const eachTerm = (
      record: number,
      first: number,
      count: number,
      use: (place: number, weight: number, result: number) => void,
    ): void => {
      for (let row = first; row < first + count; row++) {
        rows[row].entries.forEach((entry, i) => {
          for (let lane = 0; lane < lanes; lane++) {
            const place = record / 8 + (BASIS_SLOTS + entry) * lanes + lane;
            use(place, rows[row].weights[i], row * lanes + lane);
          }
        });
      }
    };
    return {
      products,
      amounts,
      set: (given) => rows = structuredClone(given),
      dot(record, first, count) {
        products.fill(0, first * lanes, (first + count) * lanes);
        eachTerm(record, first, count, (place, weight, i) => products[i] += weight * heap[place]);
      },
      add: (record, first, count) =>
        eachTerm(record, first, count, (place, weight, i) => heap[place] += weight * amounts[i]),
    };
  },
};
