// Kernels that move records about. `memory.copy` is several times slower on shared memory.
import { Builder } from "./language/builder.ts";
import type { Kernel } from "./language/syntax.ts";
import * as v from "./language/vector.ts";
import type { Operator } from "./operator.ts";
import {
  BASIS_SLOTS,
  entryOffset,
  type KernelSpec,
  lanesOf,
  recordSlots,
  vectorBytes,
} from "./record.ts";

/** The address of a cell is that of its record plus 8 times its lane. */
export interface Movement {
  copy(source: number, target: number): void;
  /** Makes a record of the cells at these addresses, one for each lane. */
  gather(cells: ArrayLike<number>, target: number): void;
  /** Copies one cell; a step is the bytes of a vector within a record, and 8 in a message. */
  copyCell(source: number, sourceStep: number, target: number, targetStep: number): void;
  /** The coefficients of `record` become start + share (record - start). */
  blend(start: number, record: number, share: number): void;
}

interface Offsets {
  cells: number;
  share: number;
}

function describe(spec: KernelSpec, at: Offsets): Kernel[] {
  const size = vectorBytes(spec);
  const first = entryOffset(spec);
  return [
    Builder.kernel("copy", (b, source, target, bytes) => {
      // Records are whole cache lines.
      b.until(source, 64, b.plus(source, bytes), () => {
        for (let at = 0; at < 64; at += size) b.emit(v.store(target, at, v.load(source, at)));
        b.advance(target, 64);
      });
    }),
    Builder.kernel("gather", (b, target, bytes) => {
      const cells = Array.from(
        { length: lanesOf(spec) },
        (_, lane) => b.integer(b.loadAddress(b.at(at.cells), 8 * lane)),
      );
      const slot = b.integer(0);
      b.until(slot, size, bytes, () => {
        b.emit(v.store(b.plus(target, slot), 0, v.gather(cells.map((cell) => b.plus(cell, slot)))));
      });
    }),
    Builder.kernel("copyCell", (b, source, sourceStep, target, targetStep, slots) => {
      b.until(b.integer(0), 1, slots, () => {
        b.emit(v.copyScalar(target, source));
        b.advance(source, sourceStep);
        b.advance(target, targetStep);
      });
    }),
    Builder.kernel("blend", (b, start, record, bytes) => {
      const share = b.vector(v.broadcast(b.at(at.share)));
      b.until(record, size, b.plus(record, b.minus(bytes, first)), () => {
        const old = b.vector(v.load(start, first));
        const change = v.multiply(share, v.subtract(v.load(record, first), old));
        b.emit(v.store(record, first, v.add(old, change)));
        b.advance(start, size);
      });
    }),
  ];
}

export const MOVEMENT: Operator<Movement, Offsets> = {
  name: "movement",
  plan: (spec, arena) => ({ cells: arena.take(vectorBytes(spec)), share: arena.take(8) }),

  open({ spec, lanes }, workspace, at) {
    const [copy, gather, copyCell, blend] = workspace.load(...describe(spec, at));
    const slots = recordSlots(spec);
    const bytes = slots * vectorBytes(spec);
    const addresses = workspace.doubles(at.cells, lanes);
    const shares = workspace.doubles(at.share, 1);
    return {
      copy: (source, target) => copy(source, target, bytes),
      gather(cells, target) {
        for (let lane = 0; lane < lanes; lane++) addresses[lane] = cells[lane];
        gather(target, bytes);
      },
      copyCell: (source, sourceStep, target, targetStep) =>
        copyCell(source, sourceStep, target, targetStep, slots),
      blend(start, record, share) {
        shares[0] = share;
        blend(start, record, bytes);
      },
    };
  },

  twin({ spec, lanes, heap }) {
    const slots = recordSlots(spec);
    const copyCell: Movement["copyCell"] = (source, sourceStep, target, targetStep) => {
      for (let slot = 0; slot < slots; slot++) {
        heap[(target + slot * targetStep) / 8] = heap[(source + slot * sourceStep) / 8];
      }
    };
    return {
      copy: (source, target) => heap.copyWithin(target / 8, source / 8, source / 8 + slots * lanes),
      gather(cells, target) {
        for (let lane = 0; lane < lanes; lane++) {
          copyCell(cells[lane], 8 * lanes, target + 8 * lane, 8 * lanes);
        }
      },
      copyCell,
      blend(start, record, share) {
        for (let i = BASIS_SLOTS * lanes; i < slots * lanes; i++) {
          const old = heap[start / 8 + i];
          heap[record / 8 + i] = old + share * (heap[record / 8 + i] - old);
        }
      },
    };
  },
};
