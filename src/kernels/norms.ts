// Sums of the squares of scaled coefficients: over all of them, and over a part.
import { Builder } from "./language/builder.ts";
import type { Kernel } from "./language/syntax.ts";
import * as v from "./language/vector.ts";
import type { Operator } from "./operator.ts";
import { entryOffset, indicesOf, type KernelSpec, vectorBytes } from "./record.ts";

export interface Norms {
  /** For each entry: its scale, and 1 or 0 as it is in the part or not. */
  set(scales: Float64Array, isInPart: Float64Array): void;
  /** Each lane's sum over the part, then each lane's whole sum. They hold until the next call. */
  squared(record: number): Float64Array;
}

/** For each entry, two doubles: what `set` was given. */
const ENTRY_BYTES = 16;
const BYTES_AHEAD = 4096;

interface Offsets {
  sums: number;
  table: number;
}

function describe(spec: KernelSpec, at: Offsets): Kernel {
  const size = vectorBytes(spec);
  return Builder.kernel("scaledNorms", (b, record) => {
    const [part, whole] = [0, 1].map(() => b.vector(v.constant(0)));
    const entry = b.integer(b.at(at.table));
    b.until(entry, ENTRY_BYTES, b.at(at.table + ENTRY_BYTES * indicesOf(spec).count), () => {
      const value = b.vector(v.multiply(v.broadcast(entry), v.load(record, entryOffset(spec))));
      b.emit(v.prefetch(record, BYTES_AHEAD));
      b.set(whole, v.add(whole, v.multiply(value, value)));
      b.set(part, v.add(part, v.multiply(v.multiply(v.broadcast(entry, 8), value), value)));
      b.advance(record, size);
    });
    b.emit(v.store(b.at(at.sums), 0, part));
    b.emit(v.store(b.at(at.sums), size, whole));
  });
}

export const NORMS: Operator<Norms, Offsets> = {
  name: "norms",
  plan: (spec, arena) => ({
    sums: arena.take(2 * vectorBytes(spec)),
    table: arena.take(ENTRY_BYTES * indicesOf(spec).count),
  }),

  open({ spec, lanes, indices }, workspace, at) {
    const sums = workspace.doubles(at.sums, 2 * lanes);
    const table = workspace.doubles(at.table, 2 * indices.count);
    const [kernel] = workspace.load(describe(spec, at));
    return {
      set(scales, isInPart) {
        for (let i = 0; i < indices.count; i++) {
          table[2 * i] = scales[i];
          table[2 * i + 1] = isInPart[i];
        }
      },
      squared(record) {
        kernel(record);
        return sums;
      },
    };
  },

  twin(context) {
    const { lanes } = context;
    let [scales, isInPart]: Float64Array[] = [];
    return {
      set: (...given) => [scales, isInPart] = given,
      squared(record) {
        const sums = new Float64Array(2 * lanes);
        for (let lane = 0; lane < lanes; lane++) {
          context.read(record, lane).forEach((value, i) => {
            const square = (scales[i] * value) ** 2;
            sums[lane] += isInPart[i] * square;
            sums[lanes + lane] += square;
          });
        }
        return sums;
      },
    };
  },
};
