// Kernels that move records about. `memory.copy` is several times slower on shared memory.
import { BASIS_BYTES, recordSlots } from "./record.ts";
import { Builder } from "./wasm/builder.ts";
import type { FunctionCode } from "./wasm/encoding.ts";
import * as v from "./wasm/vector.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";
import type { Target } from "./workspace.ts";

/** The address of a cell is that of its pair's record plus 8 times its lane. */
export interface Movement {
  copy(source: number, target: number): void;
  /** Makes a record of two cells. */
  pair(first: number, second: number, target: number): void;
  /** Copies one cell; a step is 16 bytes within a record, and 8 in a message. */
  copyCell(source: number, sourceStep: number, target: number, targetStep: number): void;
}

export function movementKernels({ spec, at, wide }: Target): FunctionCode[] {
  const slots = recordSlots(spec);
  const bytes = slots * VECTOR_BYTES;
  return [
    Builder.kernel("copy", wide, (b, source, target) => {
      // Records are whole cache lines.
      b.until(source, 64, b.plus(source, bytes), () => {
        for (let at = 0; at < 64; at += VECTOR_BYTES) {
          b.emit(v.store(target, at, v.load(source, at)));
        }
        b.advance(target, 64);
      });
    }),
    Builder.kernel("pair", wide, (b, first, second, target) => {
      b.until(target, VECTOR_BYTES, b.plus(target, bytes), () => {
        b.emit(v.store(target, 0, v.loadLanes(first, second)));
        b.advance(first, VECTOR_BYTES);
        b.advance(second, VECTOR_BYTES);
      });
    }),
    Builder.kernel("copyCell", wide, (b, source, sourceStep, target, targetStep) => {
      b.until(b.integer(0), 1, slots, () => {
        b.emit(v.copyScalar(target, source));
        b.advance(source, sourceStep);
        b.advance(target, targetStep);
      });
    }),
    // Reads a word of each cache line, in order, and keeps their sum so that the reads are made.
    Builder.kernel("prefetch", wide, (b, from, to) => {
      const sum = b.integer(0);
      b.until(from, 64, to, () => b.advance(sum, b.loadOffset(from, 0)));
      b.when(b.less(sum, 1), () => b.emit(v.store(b.at(at.norms), 0, v.constant(0))));
    }),
    // The coefficients become start + parameter 0 times (record - start).
    Builder.kernel("blend", wide, (b, start, record) => {
      const share = b.vector(v.load(b.at(0), at.parameters));
      b.until(record, VECTOR_BYTES, b.plus(record, bytes - BASIS_BYTES), () => {
        const old = b.vector(v.load(start, BASIS_BYTES));
        const change = v.multiply(share, v.subtract(v.load(record, BASIS_BYTES), old));
        b.emit(v.store(record, BASIS_BYTES, v.add(old, change)));
        b.advance(start, VECTOR_BYTES);
      });
    }),
  ];
}
