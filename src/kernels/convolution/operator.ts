import { changeBasis, convolve } from "../../hermite/basis.ts";
import type { Call } from "../language/syntax.ts";
import type { Operator } from "../operator.ts";
import { axisOrders, BASIS_SLOTS, recordBytes, recordSlots, vectorBytes } from "../record.ts";
import { convolutionKernels, type Offsets, passTable } from "./kernels.ts";

/** For the asymmetric bases only. In both calls, `target` may be `source`. */
export interface Convolution {
  /** Term k of an axis lies at `(axis * (order + 1) + k) * lanes + lane`. Term 0 counts as 1. */
  readonly series: Float64Array;
  /** Convolves the coefficients along each axis with its `series`. */
  convolve(source: number, target: number): void;
  /** `target` becomes the source in the local basis of the record `basis`. It uses up `series`. */
  changeBasis(source: number, basis: number, target: number): void;
}

export const CONVOLUTION: Operator<Convolution, Offsets> = {
  name: "convolution",
  plan(spec, arena) {
    const take = (bytes: number): number => arena.take(spec.symmetric ? 0 : bytes);
    const byOrder = (spec.order + 1) * vectorBytes(spec);
    return {
      currentSeries: take(byOrder),
      reciprocals: take(byOrder),
      series: take(spec.dimensions * byOrder),
      tables: axisOrders(spec).map(() => take(8 * recordSlots(spec))),
      passes: axisOrders(spec).slice(1).map(() => take(recordBytes(spec))),
    };
  },

  open({ spec, lanes }, workspace, at) {
    // Most runs never convolve, so nothing is made before the first call.
    let kernels: Call[] | undefined;
    const load = (): Call[] => {
      if (spec.symmetric) throw new TypeError("the symmetric basis has no convolution");
      workspace.tabulate(at.reciprocals, spec.order + 1, lanes, (k) => 1 / k);
      at.tables.forEach((offset, axis) => {
        const table = passTable(spec, axis);
        workspace.words(offset, table.length).set(table);
      });
      return kernels = workspace.load(...convolutionKernels(spec, at));
    };
    const terms = spec.symmetric ? 0 : spec.dimensions * (spec.order + 1);
    return {
      series: workspace.doubles(at.series, terms * lanes),
      convolve: (source, target) => (kernels ?? load())[0](source, target),
      changeBasis: (source, basis, target) => (kernels ?? load())[1](source, basis, target),
    };
  },

  twin(context) {
    const { spec, indices, lanes, heap } = context;
    const series = new Float64Array(spec.dimensions * (spec.order + 1) * lanes);
    return {
      series,
      convolve(source, target) {
        for (let lane = 0; lane < lanes; lane++) {
          const own = series.filter((_, i) => i % lanes === lane);
          const byAxis = indices.orders.map((_, axis) => own.subarray(axis * (spec.order + 1)));
          context.write(target, lane, convolve(indices, context.read(source, lane), byAxis));
        }
      },
      changeBasis(source, basis, target) {
        for (let lane = 0; lane < lanes; lane++) {
          const [from, to] = [context.basisOf(source, lane), context.basisOf(basis, lane)];
          context.write(target, lane, changeBasis(indices, context.read(source, lane), from, to));
        }
        heap.copyWithin(target / 8, basis / 8, basis / 8 + lanes * BASIS_SLOTS);
      },
    };
  },
};
