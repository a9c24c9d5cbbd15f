// The twin is `addTerms` in hermite/maxwellian_terms.ts.
import {
  addTerms,
  derivativeFactors,
  fluxTerms,
  type Recurrence,
  seriesFactors,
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

/** What one lane is to keep of itself, and the Maxwellian that it is to gain. */
export interface LaneTerms {
  keep: number;
  density: number;
  recurrences: Recurrence[];
  /** For each of `fluxTerms`. */
  weights: Float64Array;
}

export function emptyTerms(dimensions: number): LaneTerms {
  return {
    keep: 1,
    density: 0,
    recurrences: Array.from({ length: dimensions }, () => ({ root: 1, shift: 0, spread: 0 })),
    weights: new Float64Array(fluxTerms(dimensions).length),
  };
}

export interface MaxwellianTerms {
  /** f becomes keep f + density times the Maxwellian. */
  addMaxwellian(record: number, lanes: readonly LaneTerms[]): void;
  /** f gains the Maxwellian's derivatives, by their weights. */
  addFluxTerms(record: number, lanes: readonly LaneTerms[]): void;
  /** Multiplies each entry by its lane's factor to the power of its total order. */
  scaleOrders(record: number, factors: ArrayLike<number>): void;
}

/** Vectors: `keep`, three for each axis' recurrence, and the weights. */
const [KEEP, RECURRENCES, WEIGHTS, PARAMETERS] = [0, 1, 10, 25];
/** For each order, doubles: inner, outer, lower and upper. */
const FACTOR_BYTES = 32;
/** For each row, u32: its y, z and length, in the bytes of as many vectors. */
const ROW_BYTES = 12;

interface Offsets {
  parameters: number;
  factors: number;
  rows: number;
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
    return Builder.kernel(name, (b, record) => {
      this.#orders.forEach((_, axis) => {
        this.#fillSeries(b, axis);
        for (let power = 1; power <= highest; power++) this.#differentiate(b, axis, power);
      });
      const keep = b.vector(this.#parameter(b, KEEP));
      this.#overEntries(b, record, (places) => {
        const factors = Array.from({ length: highest + 1 }, (_, power) => {
          const products = terms.flatMap((powers, term) =>
            powers[0] !== power ? [] : places.reduce(
              (product: Vector, place, i) =>
                v.multiply(product, this.#series(b, i + 1, powers[i + 1], place)),
              this.#parameter(b, WEIGHTS + term),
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
    return Builder.kernel("scaleOrders", (b, record) => {
      const floor = b.vector(v.constant(SMALLEST));
      const factor = b.vector(this.#parameter(b, KEEP));
      const power = b.vector(v.constant(1));
      const n = b.integer(0);
      b.until(n, size, (this.spec.order + 1) * size, () => {
        b.emit(v.store(b.at(this.at.series[0][0] + size, n), 0, power));
        b.set(power, v.flush(b.vector(v.multiply(power, factor)), floor));
      });
      this.#overEntries(b, record, (places) => {
        const across = b.integer(places.reduce((sum: Integer, place) => b.plus(sum, place), 0));
        return (value, n) => v.multiply(value, this.#series(b, 0, 0, b.plus(across, n)));
      });
    });
  }

  #parameter(b: Builder, index: number): Vector {
    return v.load(b.at(this.at.parameters + index * this.#size));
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

  #fillSeries(b: Builder, axis: number): void {
    const [root, shift, spread] = [0, 1, 2].map((k) =>
      b.vector(this.#parameter(b, RECURRENCES + 3 * axis + k))
    );
    const [floor, lowest] = [SMALLEST, SMALLEST ** 2].map((x) => b.vector(v.constant(x)));
    const [before, current] = [b.vector(v.constant(0)), b.vector(root)];
    this.#overOrders(b, axis, (n, factors) => {
      const scaled = v.flush(b.vector(v.multiply(current, root)), floor);
      b.emit(v.store(b.at(this.at.series[axis][0] + this.#size, n), 0, scaled));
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
        b.advance(start, this.#size);
      });
    });
  }
}

export const MAXWELLIAN_TERMS: Operator<MaxwellianTerms, Offsets> = {
  name: "maxwellianTerms",
  plan: (spec, arena) => ({
    parameters: arena.take(PARAMETERS * vectorBytes(spec)),
    factors: arena.take((spec.order + 1) * FACTOR_BYTES),
    rows: arena.take(indicesOf(spec).rows.length * ROW_BYTES),
    series: axisOrders(spec).map(() =>
      [0, 1, 2, 3].map(() => arena.take((spec.order + 3) * vectorBytes(spec)))
    ),
  }),

  open({ spec, lanes, indices }, workspace, at) {
    const [size, symmetric] = [vectorBytes(spec), spec.symmetric ?? false];
    const parameters = workspace.doubles(at.parameters, PARAMETERS * lanes);
    for (let n = 0; n <= spec.order; n++) {
      const { inner, outer } = seriesFactors(n, symmetric);
      const { lower, upper } = derivativeFactors(n, symmetric);
      workspace.doubles(at.factors + n * FACTOR_BYTES, 4).set([inner, outer, lower, upper]);
    }
    workspace.words(at.rows, 3 * indices.rows.length)
      .set(indices.rows.flatMap(({ y, z, length }) => [y * size, z * size, length * size]));
    const kernels = new TermKernels(spec, at);
    let [maxwellian, fluxes, scale]: (Call | undefined)[] = [];
    const setRecurrences = (lane: number, recurrences: Recurrence[]): void => {
      for (let axis = 0, at = RECURRENCES * lanes + lane; axis < recurrences.length; axis++) {
        parameters[at] = recurrences[axis].root;
        parameters[at + lanes] = recurrences[axis].shift;
        parameters[at + 2 * lanes] = recurrences[axis].spread;
        at += 3 * lanes;
      }
    };
    return {
      addMaxwellian(record, given) {
        for (let lane = 0; lane < lanes; lane++) {
          setRecurrences(lane, given[lane].recurrences);
          parameters[KEEP * lanes + lane] = given[lane].keep;
          parameters[WEIGHTS * lanes + lane] = given[lane].density;
        }
        (maxwellian ??= workspace.load(kernels.add("addMaxwellian", [[0, 0, 0]], true))[0])(record);
      },
      addFluxTerms(record, given) {
        for (let lane = 0; lane < lanes; lane++) {
          const { recurrences, weights } = given[lane];
          setRecurrences(lane, recurrences);
          for (let k = 0; k < weights.length; k++) {
            parameters[(WEIGHTS + k) * lanes + lane] = weights[k];
          }
        }
        fluxes ??=
          workspace.load(kernels.add("addFluxTerms", fluxTerms(spec.dimensions), false))[0];
        fluxes(record);
      },
      scaleOrders(record, factors) {
        for (let lane = 0; lane < lanes; lane++) parameters[KEEP * lanes + lane] = factors[lane];
        (scale ??= workspace.load(kernels.scale())[0])(record);
      },
    };
  },

  twin(context) {
    const { spec: { symmetric = false, dimensions }, indices, lanes } = context;
    const change = (
      record: number,
      rule: (f: Float64Array, lane: number) => Float64Array,
    ): void => {
      for (let lane = 0; lane < lanes; lane++) {
        context.write(record, lane, rule(context.read(record, lane), lane));
      }
    };
    return {
      addMaxwellian: (record, given) =>
        change(record, (f, lane) => {
          const { keep, density: weight, recurrences } = given[lane];
          return addTerms(indices, symmetric, f, keep, recurrences, [{
            powers: [0, 0, 0],
            weight,
          }]);
        }),
      addFluxTerms: (record, given) =>
        change(record, (f, lane) => {
          const { weights, recurrences } = given[lane];
          const terms = fluxTerms(dimensions).map((powers, k) => ({ powers, weight: weights[k] }));
          return addTerms(indices, symmetric, f, 1, recurrences, terms);
        }),
      scaleOrders: (record, factors) =>
        change(
          record,
          (f, lane) => f.map((value, i) => value * factors[lane] ** indices.totalOrder[i]),
        ),
    };
  },
};
