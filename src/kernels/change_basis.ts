// The twin is `changeBasis` in hermite/basis.ts.
import type { Indices } from "../hermite/indices.ts";
import { BASIS_BYTES, BASIS_SLOTS, SMALLEST, VARIANCE_SLOT } from "./record.ts";
import { Builder, type Local } from "./wasm/builder.ts";
import type { Code, FunctionCode } from "./wasm/encoding.ts";
import * as v from "./wasm/vector.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";
import type { Target } from "./workspace.ts";

/** A row of up to this many entries fits the registers, and is written out whole. */
const SHORT_ROW = 13;
/** A longer one is first shortened from the top, by this many entries at a time. */
const BLOCK = 6;
/** In a short row, this many entries share each load of h_k. */
const GROUP = 4;

/**
 * Each pass convolves the rows along the fastest axis and stores them with the axes rotated by
 * one, so that one kernel and this one table serve all axes.
 */
export function rotationTable(indices: Indices): Uint32Array {
  const axes = indices.exponent.slice(0, indices.dimensions);
  const [x, y, z] = [...axes.slice(1), axes[0]];
  return new Uint32Array(indices.count).map((_, i) =>
    BASIS_BYTES + indices.at(x[i], y?.[i], z?.[i]) * VECTOR_BYTES
  );
}

/** `series(source, basis, target)`: each axis' Maxwellian series; sets the target's basis. */
export function seriesKernel({ spec, at, wide }: Target): FunctionCode {
  return Builder.kernel("series", wide, (b, source, basis, target) => {
    const gap = (slot: number): Local =>
      b.vector(v.subtract(v.load(source, slot * VECTOR_BYTES), v.load(basis, slot * VECTOR_BYTES)));
    const spread = gap(VARIANCE_SLOT);
    const floor = b.vector(v.constant(SMALLEST));
    const axes = Array.from({ length: spec.dimensions }, (_, axis) => ({
      offset: at.series + axis * (spec.order + 1) * VECTOR_BYTES,
      shift: gap(axis),
      last: b.vector(v.constant(1)),
      before: b.vector(v.constant(0)),
    }));
    const term = b.integer(VECTOR_BYTES);
    b.until(term, VECTOR_BYTES, (spec.order + 1) * VECTOR_BYTES, () => {
      for (const { offset, shift, last, before } of axes) {
        const sum = v.multiplyAdd(shift, last, v.multiply(spread, before));
        const next = b.vector(v.multiply(sum, v.load(term, at.reciprocals)));
        b.set(before, last);
        b.set(last, v.flush(next, floor));
        b.emit(v.store(term, offset, last));
      }
    });
    for (let slot = 0; slot < BASIS_SLOTS; slot++) {
      b.emit(v.store(target, slot * VECTOR_BYTES, v.load(basis, slot * VECTOR_BYTES)));
    }
  });
}

/** `convolve(series, source, target)`: one pass. With one axis it may work in place. */
export function convolveKernel({ spec, at, wide }: Target): FunctionCode {
  return Builder.kernel("convolve", wide, (b, series, source, target) => {
    const table = b.integer(at.rotation);
    const k = b.integer(0);
    b.until(k, VECTOR_BYTES, (spec.order + 1) * VECTOR_BYTES, () => {
      b.emit(v.store(k, at.currentSeries, v.load(b.plus(series, k))));
    });
    const put = (entries: Code, entry: number, value: Code): void =>
      b.emit(v.store(b.plus(target, b.loadOffset(entries, 4 * entry)), 0, value));
    const term = (k: number): Local => b.vector(v.load(b.at(at.currentSeries + k * VECTOR_BYTES)));

    /** Stores entry n as sums[n] + sum over k of h_k f_{n-k}, within the entries at `row`. */
    const triangle = (row: Code, entries: Code, length: number, sums?: Local[]): void => {
      const f = Array.from(
        { length },
        (_, n) => b.vector(v.load(row, BASIS_BYTES + n * VECTOR_BYTES)),
      );
      // Small terms are added first.
      for (let top = length - 1; top >= 0; top -= GROUP) {
        const group = Array.from({ length: Math.min(GROUP, top + 1) }, (_, i) => top - i);
        const totals: (Code | undefined)[] = group.map((n) => sums?.[n]);
        for (let k = top; k >= 0; k--) {
          const h = k > 0 ? term(k) : undefined;
          group.forEach((n, i) => {
            if (k > n) return;
            const total = totals[i];
            totals[i] = b.vector(
              h ? v.sumProducts([[h, f[n - k]]], total) : total ? v.add(total, f[n]) : f[n],
            );
          });
        }
        group.forEach((n, i) => put(entries, n, totals[i]!));
      }
    };

    /** Finishes the entries `first` to `first + BLOCK`, taking in those below from the top down. */
    const block = (first: Local): void => {
      const farthest = spec.order + 1 - BLOCK;
      const sums = Array.from({ length: BLOCK }, () => b.vector(v.constant(0)));
      const start = b.integer(b.plus(source, b.times(first, VECTOR_BYTES)));
      // Offsets cannot be negative. The workspace's tables lie below any record, so this is not.
      const lowest = b.integer(b.plus(start, -farthest * VECTOR_BYTES));
      const window = Array.from({ length: BLOCK - 1 }, (_, n) => term(n + 1));
      b.breakable((breakIf) => {
        for (let k = 1; k <= farthest; k++) {
          const value = b.vector(v.load(lowest, BASIS_BYTES + (farthest - k) * VECTOR_BYTES));
          window.push(term(k + BLOCK - 1));
          sums.forEach((sum, n) => b.set(sum, v.multiplyAdd(window[k - 1 + n], value, sum)));
          if (k > SHORT_ROW - BLOCK) breakIf(b.less(first, k + 1));
        }
      });
      triangle(start, b.integer(b.plus(table, b.times(first, 4))), BLOCK, sums);
    };

    const row = (length: Local): void => {
      const left = b.integer(length);
      if (spec.order + 1 > SHORT_ROW) {
        const isLong = b.less(SHORT_ROW, left);
        b.when(isLong, () =>
          b.repeat(() => {
            b.advance(left, -BLOCK);
            block(left);
          }, isLong));
      }
      b.branch(left, Math.min(spec.order + 1, SHORT_ROW) + 1, (n) => triangle(source, table, n));
      b.advance(source, b.times(length, VECTOR_BYTES));
      b.advance(table, b.times(length, 4));
    };

    const rows = (dimensions: number, longest: Local): void => {
      if (dimensions === 1) return row(longest);
      const length = b.integer(longest);
      b.repeat(() => {
        rows(dimensions - 1, length);
        b.advance(length, -1);
      }, b.less(0, length));
    };
    rows(spec.dimensions, b.integer(spec.order + 1));
  });
}
