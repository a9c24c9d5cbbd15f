// The loop over a slab. Rows are short, so their entries are written out and no pointer moves.
import type { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { axisOrders, entryOffset, type KernelSpec, vectorBytes } from "../record.ts";
import { type Offsets, ROW_BYTES, SLAB_BYTES } from "./cube.ts";

/** Rows of up to this many entries are written out whole; longer ones go in runs of half as many. */
const WHOLE_ROW = 16;

/** An address that moves along a row. Offsets count from the entry at hand. */
export interface Cursor {
  load(offset?: number): Vector;
  broadcast(offset?: number): Vector;
  store(offset: number, value: Vector): void;
  prefetch(offset: number): void;
}

export interface Row {
  /** Its entries in the record. */
  entries: Cursor;
  /** Its first entry, and its offset in a cube. */
  first: Integer;
  inCube: Integer;
  /** a_y and a_z, as far as they exist; each times the bytes of a vector. */
  exponents: Integer[];
  /** A step is a vector unless given. */
  cursor(address: Integer, step?: number): Cursor;
}

/** Calls `row` for each row along a_x of a slab. It returns the work on one entry. */
export function eachRow(
  b: Builder,
  { spec, at }: { spec: KernelSpec; at: Offsets },
  { record, slab }: Record<"record" | "slab", IntegerLocal>,
  row: (row: Row) => () => void,
): void {
  const size = vectorBytes(spec);
  const longest = axisOrders(spec)[0] + 1;
  const run = longest <= WHOLE_ROW ? longest : WHOLE_ROW / 2;
  const place = b.integer(b.loadOffset(b.at(at.slabs, slab)));
  const first = b.integer(b.loadOffset(b.at(at.slabs, slab), 4));
  b.until(place, ROW_BYTES, b.loadOffset(b.at(at.slabs, slab), SLAB_BYTES), () => {
    const [length, inCube, ...exponents] = Array.from(
      { length: spec.dimensions + 1 },
      (_, column) => b.integer(b.loadOffset(b.at(at.rows, place), 4 * column)),
    );
    const pointers: [IntegerLocal, number][] = [];
    let k = 0;
    const cursor = (address: Integer, step = size, start = 0): Cursor => {
      const pointer = b.integer(address);
      pointers.push([pointer, step]);
      const here = (offset: number): number => start + k * step + offset;
      return {
        load: (offset = 0) => v.load(pointer, here(offset)),
        broadcast: (offset = 0) => v.broadcast(pointer, here(offset)),
        store: (offset, value) => b.emit(v.store(pointer, here(offset), value)),
        prefetch: (offset) => b.emit(v.prefetch(pointer, here(offset))),
      };
    };
    const entries = cursor(b.plus(record, b.times(first, size)), size, entryOffset(spec));
    const entry = row({ entries, first, inCube, exponents, cursor });
    b.advance(first, length);
    b.breakable((breakIf) => {
      const writeRun = (): void => {
        for (k = 0; k < run; k++) {
          entry();
          breakIf(b.less(length, k + 2));
        }
      };
      if (longest === run) return writeRun();
      b.repeat(() => {
        writeRun();
        for (const [pointer, step] of pointers) b.advance(pointer, run * step);
        b.advance(length, -run);
      }, b.less(0, length));
    });
  });
}
