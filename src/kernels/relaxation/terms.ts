// The twin is `addTerms` in hermite/maxwellian_terms.ts.
import {
  addTerms,
  derivativeFactors,
  fluxTerms,
  type Recurrence,
  seriesFactors,
  seriesOf,
} from "../../hermite/maxwellian_terms.ts";
import { Builder } from "../language/builder.ts";
import type { Call, Integer, Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import type { Operator } from "../operator.ts";
import {
  axisOrders,
  entryOffset,
  indicesOf,
  type KernelSpec,
  SMALLEST,
  vectorBytes,
} from "../record.ts";

/**
 * The vectors of `terms`, which lie in the shared memory: the share of itself that a cell keeps, each
 * axis' root, shift and spread, and the weights.
 */
export const TERM = { keep: 0, recurrences: 1, weights: 10, count: 25 };

export interface MaxwellianTerms {
  /** f becomes keep f, plus the first weight times the Maxwellian. */
  addMaxwellian(record: number, terms: Float64Array): void;
  /** f gains the Maxwellian's derivatives, with a weight for each of `fluxTerms`. */
  addFluxTerms(record: number, terms: Float64Array): void;
  /** Multiplies total order n by keep^n, and writes the Maxwellian in the layout of `Kernels.series`. */
  scaleOrders(record: number, terms: Float64Array, series: Float64Array): void;
}

/** For each order, doubles: inner, outer, lower and upper. */
const FACTOR_BYTES = 32;
/** For each row, u32: its y, z and length, in the bytes of as many vectors. */
const ROW_BYTES = 12;
/** Rows are short, so the processor does not see by itself that they follow each other. */
const BYTES_AHEAD = 6144;

interface Offsets {
  factors: number;
  rows: number;
  /** For each entry, u32: its total order, in the bytes of as many vectors. */
  totalOrders: number;
  /** By axis, then by the power of D: a vector for each order, with one of zeros at both ends. */
  series: number[][];
}

class TermKernels {
  readonly #size: number;
  readonly #orders: number[];

  constructor(private readonly spec: KernelSpec, private readonly at: Offsets) {
    this.#size = vectorBytes(spec);
    this.#orders = axisOrders(spec);
  }

  add(name: string, terms: number[][], keeps: boolean): Kernel {
    const highest = Math.max(...terms.flat());
    return Builder.kernel(name, (b, record, given) => {
      this.#orders.forEach((_, axis) => {
        this.#fillSeries(b, given, axis, b.at(this.at.series[axis][0] + this.#size));
        for (let power = 1; power <= highest; power++) this.#differentiate(b, axis, power);
      });
      const keep = b.vector(this.#parameter(given, TERM.keep));
      this.#overEntries(b, record, (places) => {
        const factors = Array.from({ length: highest + 1 }, (_, power) => {
          const products = terms.flatMap((powers, term) =>
            powers[0] !== power ? [] : places.reduce(
              (product: Vector, place, i) =>
                v.multiply(product, this.#series(b, i + 1, powers[i + 1], place)),
              this.#parameter(given, TERM.weights + term),
            )
          );
          return products.length > 0 ? b.vector(products.reduce(v.add)) : undefined;
        });
        return (value, n) =>
          v.sumProducts(
            factors.flatMap((factor, power): v.Product[] =>
              factor ? [[factor, this.#series(b, 0, power, n)]] : []
            ),
            keeps ? v.multiply(keep, value) : value,
          );
      });
    });
  }

  scale(): Kernel {
    const size = this.#size;
    return Builder.kernel("scaleOrders", (b, record, given, series) => {
      this.#orders.forEach((_, axis) =>
        this.#fillSeries(b, given, axis, b.plus(series, axis * (this.spec.order + 1) * size))
      );
      const floor = b.vector(v.constant(SMALLEST));
      const factor = b.vector(this.#parameter(given, TERM.keep));
      const power = b.vector(v.constant(1));
      const n = b.integer(0);
      b.until(n, size, (this.spec.order + 1) * size, () => {
        b.emit(v.store(b.at(this.at.series[0][0] + size, n), 0, power));
        b.set(power, v.flush(b.vector(v.multiply(power, factor)), floor));
      });
      const [order, first] = [b.integer(b.at(this.at.totalOrders)), entryOffset(this.spec)];
      b.until(order, 4, b.at(this.at.totalOrders + 4 * indicesOf(this.spec).count), () => {
        const factor = this.#series(b, 0, 0, b.loadOffset(order));
        b.emit(v.store(record, first, v.multiply(v.load(record, first), factor)));
        b.emit(v.prefetch(record, BYTES_AHEAD));
        b.advance(record, size);
      });
    });
  }

  #parameter(given: Integer, index: number): Vector {
    return v.load(given, index * this.#size);
  }

  #series(b: Builder, axis: number, power: number, place: Integer, shift = 0): Vector {
    return v.load(b.at(this.at.series[axis][power] + (1 + shift) * this.#size, place));
  }

  /** Runs `body` for each order of an axis, with its place and the address of its factors. */
  #overOrders(b: Builder, axis: number, body: (n: Integer, factors: Integer) => void): void {
    const [n, factors] = [b.integer(0), b.integer(b.at(this.at.factors))];
    b.until(n, this.#size, (this.#orders[axis] + 1) * this.#size, () => {
      body(n, factors);
      b.advance(factors, FACTOR_BYTES);
    });
  }

  #fillSeries(b: Builder, given: Integer, axis: number, target: Integer): void {
    const [root, shift, spread] = [0, 1, 2].map((k) =>
      b.vector(this.#parameter(given, TERM.recurrences + 3 * axis + k))
    );
    const [floor, lowest] = [SMALLEST, SMALLEST ** 2].map((x) => b.vector(v.constant(x)));
    const [before, current] = [b.vector(v.constant(0)), b.vector(root)];
    this.#overOrders(b, axis, (n, factors) => {
      const scaled = v.flush(b.vector(v.multiply(current, root)), floor);
      b.emit(v.store(b.plus(target, n), 0, scaled));
      const outer = b.vector(v.broadcast(factors, 8));
      const older = v.multiply(v.multiply(spread, v.multiply(v.broadcast(factors), outer)), before);
      const next = b.vector(v.multiplyAdd(v.multiply(shift, outer), current, older));
      b.set(before, current);
      b.set(current, v.flush(next, lowest));
    });
  }

  #differentiate(b: Builder, axis: number, power: number): void {
    this.#overOrders(b, axis, (n, factors) => {
      const value = v.sumProducts([
        [v.broadcast(factors, 16), this.#series(b, axis, power - 1, n, -1)],
        [v.broadcast(factors, 24), this.#series(b, axis, power - 1, n, 1)],
      ]);
      b.emit(v.store(b.at(this.at.series[axis][power] + this.#size, n), 0, value));
    });
  }

  /** `ofRow` gets the places of a row's orders along y and z, and gives the rule for its entries. */
  #overEntries(
    b: Builder,
    record: Integer,
    ofRow: (places: Integer[]) => (value: VectorLocal, n: Integer) => Vector,
  ): void {
    const { spec, at } = this;
    const [row, start] = [b.integer(b.at(at.rows)), b.integer(b.plus(record, entryOffset(spec)))];
    b.until(row, ROW_BYTES, b.at(at.rows + ROW_BYTES * indicesOf(spec).rows.length), () => {
      const update = ofRow(
        this.#orders.slice(1).map((_, i) => b.integer(b.loadOffset(row, 4 * i))),
      );
      const n = b.integer(0);
      b.until(n, this.#size, b.loadOffset(row, 8), () => {
        b.emit(v.store(start, 0, update(b.vector(v.load(start)), n)));
        b.emit(v.prefetch(start, BYTES_AHEAD));
        b.advance(start, this.#size);
      });
    });
  }
}

export const MAXWELLIAN_TERMS: Operator<MaxwellianTerms, Offsets> = {
  name: "maxwellianTerms",
  plan: (spec, arena) => ({
    factors: arena.take((spec.order + 1) * FACTOR_BYTES),
    rows: arena.take(indicesOf(spec).rows.length * ROW_BYTES),
    totalOrders: arena.take(4 * indicesOf(spec).count),
    series: axisOrders(spec).map(() =>
      [0, 1, 2, 3].map(() => arena.take((spec.order + 3) * vectorBytes(spec)))
    ),
  }),

  open({ spec, lanes, indices }, workspace, at) {
    const [size, symmetric] = [vectorBytes(spec), spec.symmetric ?? false];
    for (let n = 0; n <= spec.order; n++) {
      const { inner, outer } = seriesFactors(n, symmetric);
      const { lower, upper } = derivativeFactors(n, symmetric);
      workspace.doubles(at.factors + n * FACTOR_BYTES, 4).set([inner, outer, lower, upper]);
    }
    workspace.words(at.rows, 3 * indices.rows.length)
      .set(indices.rows.flatMap(({ y, z, length }) => [y * size, z * size, length * size]));
    workspace.words(at.totalOrders, indices.count)
      .set(Array.from(indices.totalOrder, (order) => order * size));
    const kernels = new TermKernels(spec, at);
    let [maxwellian, fluxes, scale]: (Call | undefined)[] = [];
    const flux = fluxTerms(spec.dimensions);
    const isAll = (terms: Float64Array, first: number, count: number, value: number): boolean => {
      for (let i = first * lanes; i < (first + count) * lanes; i++) {
        if (terms[i] !== value) return false;
      }
      return true;
    };
    // A call that would change nothing is left out, which changes no bit either.
    return {
      addMaxwellian(record, terms) {
        if (isAll(terms, TERM.weights, 1, 0) && isAll(terms, TERM.keep, 1, 1)) return;
        maxwellian ??= workspace.load(kernels.add("addMaxwellian", [[0, 0, 0]], true))[0];
        maxwellian(record, terms.byteOffset);
      },
      addFluxTerms(record, terms) {
        if (isAll(terms, TERM.weights, flux.length, 0)) return;
        fluxes ??= workspace.load(kernels.add("addFluxTerms", flux, false))[0];
        fluxes(record, terms.byteOffset);
      },
      scaleOrders(record, terms, series) {
        scale ??= workspace.load(kernels.scale())[0];
        scale(record, terms.byteOffset, series.byteOffset);
      },
    };
  },

  twin(context) {
    const { spec: { symmetric = false, dimensions, order }, indices, lanes } = context;
    const recurrencesOf = (terms: Float64Array, lane: number): Recurrence[] =>
      indices.orders.map((_, axis) => {
        const [root, shift, spread] = [0, 1, 2].map((i) =>
          terms[(TERM.recurrences + 3 * axis + i) * lanes + lane]
        );
        return { root, shift, spread };
      });
    const adder =
      (list: number[][], keeps: boolean) => (record: number, terms: Float64Array): void => {
        for (let lane = 0; lane < lanes; lane++) {
          const weighted = list.map((powers, i) => ({
            powers,
            weight: terms[(TERM.weights + i) * lanes + lane],
          }));
          const [f, keep] = [
            context.read(record, lane),
            keeps ? terms[TERM.keep * lanes + lane] : 1,
          ];
          context.write(
            record,
            lane,
            addTerms(indices, symmetric, f, keep, recurrencesOf(terms, lane), weighted),
          );
        }
      };
    return {
      addMaxwellian: adder([[0, 0, 0]], true),
      addFluxTerms: adder(fluxTerms(dimensions), false),
      scaleOrders(record, terms, series) {
        for (let lane = 0; lane < lanes; lane++) {
          const [f, keep] = [context.read(record, lane), terms[TERM.keep * lanes + lane]];
          context.write(record, lane, f.map((value, i) => value * keep ** indices.totalOrder[i]));
          recurrencesOf(terms, lane).forEach((recurrence, axis) =>
            seriesOf(indices.orders[axis], recurrence, symmetric)
              .forEach((term, n) => series[(axis * (order + 1) + n) * lanes + lane] = term)
          );
        }
      },
    };
  },
};
