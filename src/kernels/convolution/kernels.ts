// The twins are `maxwellianSeries` and `convolve` in hermite/basis.ts.
import { Indices } from "../../hermite/indices.ts";
import { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import {
  axisOrders,
  BASIS_SLOTS,
  entryOffset,
  type KernelSpec,
  SMALLEST,
  VARIANCE_SLOT,
  vectorBytes,
} from "../record.ts";

export interface Offsets {
  /** Vectors by order k: the series of the axis that is being convolved, and 1 / k. */
  currentSeries: number;
  reciprocals: number;
  /** Vectors by axis, then by order. */
  series: number;
  /** A `passTable` for each axis. */
  tables: number[];
  /** Records for what lies between the passes. */
  passes: number[];
}

/** A row of up to this many entries fits the registers, and is written out whole. */
const SHORT_ROW = 13;
/** A longer one is first shortened from the top, by this many entries at a time. */
const BLOCK = 6;
/** In a short row, this many entries share each load of h_k. */
const GROUP = 4;
/** This many terms of a long row are written out, with constant addresses; a loop takes the rest. */
const WRITTEN_TERMS = 8 * BLOCK;
/** Each row is read from the top down, so the processor does not see that the rows follow each other. */
const BYTES_AHEAD = 6144;

/**
 * Each pass convolves the rows along the fastest axis and stores them with the axes rotated by
 * one, so that one kernel serves all axes. Its table holds, for each row, the length and then where
 * each entry goes. A length of zero ends it.
 */
export function passTable(spec: KernelSpec, axis: number): number[] {
  const orders = axisOrders(spec);
  const [from, to] = [axis, axis + 1].map((turns) =>
    new Indices([...orders.slice(turns), ...orders.slice(0, turns)])
  );
  const axes = from.exponent.slice(0, orders.length);
  const [x, y, z] = [...axes.slice(1), axes[0]];
  const table = [];
  for (const { first, length } of from.rows) {
    table.push(length);
    for (let i = first; i < first + length; i++) {
      table.push(entryOffset(spec, to.at(x[i], y?.[i], z?.[i])));
    }
  }
  table.push(0);
  return table;
}

/** `series(source, basis, target)`: each axis' Maxwellian series; sets the target's basis. */
function seriesKernel(spec: KernelSpec, at: Offsets): Kernel {
  const size = vectorBytes(spec);
  return Builder.kernel("series", (b, source, basis, target) => {
    const gap = (slot: number): VectorLocal =>
      b.vector(v.subtract(v.load(source, slot * size), v.load(basis, slot * size)));
    const spread = gap(VARIANCE_SLOT);
    const floor = b.vector(v.constant(SMALLEST));
    const axes = Array.from({ length: spec.dimensions }, (_, axis) => ({
      offset: at.series + axis * (spec.order + 1) * size,
      shift: gap(axis),
      last: b.vector(v.constant(1)),
      before: b.vector(v.constant(0)),
    }));
    const term = b.integer(size);
    b.until(term, size, (spec.order + 1) * size, () => {
      for (const { offset, shift, last, before } of axes) {
        const sum = v.multiplyAdd(shift, last, v.multiply(spread, before));
        const next = b.vector(v.multiply(sum, v.load(b.at(at.reciprocals, term))));
        b.set(before, last);
        b.set(last, v.flush(next, floor));
        b.emit(v.store(b.at(offset, term), 0, last));
      }
    });
    for (let slot = 0; slot < BASIS_SLOTS; slot++) {
      b.emit(v.store(target, slot * size, v.load(basis, slot * size)));
    }
  });
}

/** `pass(series, table, source, target)`. With one axis it may work in place. */
function passKernel(spec: KernelSpec, at: Offsets): Kernel {
  const size = vectorBytes(spec);
  return Builder.kernel("pass", (b, series, table, source, target) => {
    const k = b.integer(0);
    b.until(k, size, (spec.order + 1) * size, () => {
      b.emit(v.store(b.at(at.currentSeries, k), 0, v.load(b.plus(series, k))));
    });
    const term = (k: number, further?: Integer): VectorLocal =>
      b.vector(v.load(b.at(at.currentSeries + k * size, further)));

    /** Stores entry n as sums[n] + sum over k of h_k f_{n-k}, within the entries at `row`. */
    const triangle = (row: Integer, entries: Integer, length: number, sums?: Vector[]): void => {
      const f = Array.from({ length }, (_, n) => b.vector(v.load(row, entryOffset(spec, n))));
      for (let n = 0; n < length; n += 64 / size) {
        b.emit(v.prefetch(row, entryOffset(spec, n) + BYTES_AHEAD));
      }
      // Small terms are added first.
      for (let top = length - 1; top >= 0; top -= GROUP) {
        const group = Array.from({ length: Math.min(GROUP, top + 1) }, (_, i) => top - i);
        const totals = group.map((n) => sums?.[n]);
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
        group.forEach((n, i) =>
          b.emit(v.store(b.plus(target, b.loadOffset(entries, 4 * (n + 1))), 0, totals[i]!))
        );
      }
    };

    /** Finishes the entries `first` to `first + BLOCK`, taking in those below from the top down. */
    const block = (first: IntegerLocal): void => {
      const farthest = spec.order + 1 - BLOCK;
      const written = Math.min(farthest, WRITTEN_TERMS);
      const sums = Array.from({ length: BLOCK }, () => b.vector(v.constant(0)));
      const start = b.integer(b.plus(source, b.times(first, size)));
      // Offsets cannot be negative. The workspace's tables lie below any record, so this is not.
      const lowest = b.integer(b.minus(start, written * size));
      const window = Array.from({ length: BLOCK - 1 }, (_, n) => term(n + 1));
      const takeIn = (value: VectorLocal, next: VectorLocal): void => {
        window.push(next);
        sums.forEach((sum, n) => b.set(sum, v.multiplyAdd(window[n], value, sum)));
        window.shift();
      };
      b.breakable((breakIf) => {
        for (let k = 1; k <= written; k++) {
          takeIn(b.vector(v.load(lowest, entryOffset(spec, written - k))), term(k + BLOCK - 1));
          if (k > SHORT_ROW - BLOCK) breakIf(b.less(first, k + 1));
        }
        if (written === farthest) return;
        const carried = [...window];
        const further = b.integer(written * size);
        b.repeat(() => {
          for (let k = 0; k < BLOCK - 1; k++) {
            b.advance(lowest, -size);
            takeIn(b.vector(v.load(lowest, entryOffset(spec))), term(BLOCK + k, further));
            breakIf(b.less(lowest, b.plus(source, 1)));
          }
          carried.forEach((local, n) => b.set(local, window[n]));
          b.advance(further, (BLOCK - 1) * size);
        }, b.less(source, lowest));
      });
      triangle(start, b.integer(b.plus(table, b.times(first, 4))), BLOCK, sums);
    };

    const length = b.integer(b.loadOffset(table));
    b.repeat(() => {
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
      b.advance(source, b.times(length, size));
      b.advance(table, b.times(b.plus(length, 1), 4));
      b.setInteger(length, b.loadOffset(table));
    }, b.less(0, length));
  });
}

/** `convolve(source, target)` and `changeBasis(source, basis, target)`. */
export function convolutionKernels(spec: KernelSpec, at: Offsets): Kernel[] {
  const pass = passKernel(spec, at);
  const convolve = Builder.kernel("convolve", (b, source, target) => {
    const records = [source, ...at.passes.map((offset) => b.at(offset)), target];
    at.tables.forEach((table, axis) => {
      const series = at.series + axis * (spec.order + 1) * vectorBytes(spec);
      b.call(pass, b.at(series), b.at(table), records[axis], records[axis + 1]);
    });
  });
  const changeBasis = Builder.kernel("changeBasis", (b, source, basis, target) => {
    b.call(seriesKernel(spec, at), source, basis, target);
    b.call(convolve, source, target);
  });
  return [convolve, changeBasis];
}
