// The twin is `diffuse` in hermite/diffusion.ts.
import { diffuse, type Diffusion, linesAlong, MOST_SOLVES } from "../../hermite/diffusion.ts";
import { Builder } from "../language/builder.ts";
import type { Integer, Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import type { Operator } from "../operator.ts";
import { axisOrders, entryOffset, type KernelSpec, recordSlots, vectorBytes } from "../record.ts";

/** For the symmetric basis only. */
export interface VelocityDiffusion {
  diffuse(record: number, lanes: readonly Diffusion[]): void;
  /** Each lane's sum of squares, until the next call. */
  squaredNorms(record: number): Float64Array;
}

/** Vectors: the lane's substeps, pole times step, each axis' drift and variance, and the weights. */
const [SUBSTEPS, STEP, AXES, WEIGHTS] = [0, 1, 2, 8];
const PARAMETERS = WEIGHTS + MOST_SOLVES;

/**
 * The vectors of each order. With a and b from elimination, a solve runs up through
 * y_n += a1 y_(n-1) + a2 y_(n-2), and down through y_n = inverse y_n + b1 y_(n+1) + b2 y_(n+2).
 */
const [A1, A2, INVERSE, B1, B2, Y, SUM, PER_ORDER] = [0, 1, 2, 3, 4, 5, 6, 7];

/** For each order n, doubles: sqrt(n (n - 1)), sqrt(n) and 2 n + 1. */
const ROOT_BYTES = 24;

interface Offsets {
  parameters: number;
  norms: number;
  roots: number;
  orders: number;
  /** For each axis, u32: each line's length and then its entries' offsets. A zero ends them. */
  lines: number[];
}

/** `diffuseAxis(record, lines, axis, orders, substeps, solves)`: the last two are the lanes' most. */
function describe(spec: KernelSpec, at: Offsets): Kernel {
  const size = vectorBytes(spec);
  const stride = PER_ORDER * size;
  return Builder.kernel("diffuseAxis", (b, record, line, axis, orders, substeps, solves) => {
    const parameter = (index: number, further?: Integer): VectorLocal =>
      b.vector(v.load(b.at(at.parameters + index * size, further)));
    const get = (order: Integer, part: number): Vector => v.load(order, part * size);
    const put = (order: Integer, part: number, value: Vector): void =>
      b.emit(v.store(order, part * size, value));
    const zeros = (count: number): VectorLocal[] =>
      Array.from({ length: count }, () => b.vector(v.constant(0)));
    const first = b.integer(b.at(at.orders));
    const upwards = (end: Integer, body: (order: Integer) => void): void => {
      const order = b.integer(first);
      b.until(order, stride, end, () => body(order));
    };

    const eliminate = (): void => {
      const times = (factor: number, value: Vector): VectorLocal =>
        b.vector(v.multiply(v.constant(factor), value));
      const step = parameter(STEP);
      const [drift, variance] = [0, 1].map((k) => parameter(AXES + k, b.times(axis, 2 * size)));
      const [half, carried, spread] = [
        times(1 / 2, step),
        times(1 / 2, v.multiply(step, drift)),
        times(1 / 4, v.multiply(step, variance)),
      ];
      const [rising, falling] = [b.vector(v.add(spread, half)), b.vector(v.subtract(spread, half))];
      const middle = b.vector(v.subtract(v.constant(1), half));
      // Of the rows one and two below: their inverse, b1 and b2.
      const [last, earlier] = [zeros(3), zeros(3)];
      const roots = b.integer(b.at(at.roots));
      upwards(b.plus(first, b.times(orders, stride)), (order) => {
        const root = (ahead: number, k: number): Vector =>
          v.broadcast(roots, ahead * ROOT_BYTES + 8 * k);
        // These are the entries of the row with the opposite sign, but for the pivot.
        const far = b.vector(v.multiply(falling, root(0, 0)));
        const near = b.vector(v.multiplyAdd(far, earlier[1], v.multiply(carried, root(0, 1))));
        const pivot = v.subtract(
          v.multiplyAdd(spread, root(0, 2), middle),
          v.sumProducts([[far, earlier[2]], [near, last[1]]]),
        );
        const inverse = b.vector(v.divide(v.constant(1), pivot));
        const next = v.subtract(v.multiply(near, last[2]), v.multiply(carried, root(1, 1)));
        const own = [
          inverse,
          ...[next, v.multiply(rising, root(2, 0))].map((entry) =>
            b.vector(v.multiply(entry, inverse))
          ),
        ];
        put(order, A1, v.multiply(near, last[0]));
        put(order, A2, v.multiply(far, earlier[0]));
        own.forEach((value, k) => {
          put(order, INVERSE + k, value);
          b.set(earlier[k], last[k]);
          b.set(last[k], value);
        });
        b.advance(roots, ROOT_BYTES);
      });
    };

    const solve = (end: Integer, weight: VectorLocal): void => {
      const recur = (
        order: Integer,
        start: Vector,
        parts: number[],
        [last, earlier]: VectorLocal[],
      ): void => {
        const sum = v.sumProducts(
          [[get(order, parts[1]), earlier], [get(order, parts[0]), last]],
          start,
        );
        const value = b.vector(sum);
        put(order, Y, value);
        b.set(earlier, last);
        b.set(last, value);
      };
      const below = zeros(2);
      upwards(end, (order) => recur(order, get(order, Y), [A1, A2], below));
      const [above, order] = [zeros(2), b.integer(end)];
      b.repeat(() => {
        b.advance(order, -stride);
        recur(order, v.multiply(get(order, INVERSE), get(order, Y)), [B1, B2], above);
        put(order, SUM, v.multiplyAdd(weight, above[0], get(order, SUM)));
      }, b.less(first, order));
    };

    const takeSubstep = (end: Integer, isActive: VectorLocal): void => {
      const entries = (body: (order: Integer, address: Integer) => void): void => {
        const entry = b.integer(line);
        upwards(end, (order) => {
          b.advance(entry, 4);
          body(order, b.integer(b.plus(record, b.loadOffset(entry))));
        });
      };
      entries((order, address) => {
        put(order, Y, v.load(address));
        put(order, SUM, v.constant(0));
      });
      const k = b.integer(0);
      b.until(k, size, b.times(solves, size), () => solve(end, parameter(WEIGHTS, k)));
      entries((order, address) =>
        b.emit(v.store(address, 0, v.select(isActive, get(order, SUM), v.load(address))))
      );
    };

    eliminate();
    const length = b.integer(b.loadOffset(line));
    b.repeat(() => {
      const end = b.integer(b.plus(first, b.times(length, stride)));
      const [substep, left] = [b.integer(0), parameter(SUBSTEPS)];
      b.until(substep, 1, substeps, () => {
        takeSubstep(end, b.vector(v.less(v.constant(0), left)));
        b.set(left, v.subtract(left, v.constant(1)));
      });
      b.advance(line, b.times(b.plus(length, 1), 4));
      b.setInteger(length, b.loadOffset(line));
    }, b.less(0, length));
  });
}

function describeNorms(spec: KernelSpec, at: Offsets): Kernel {
  return Builder.kernel("squaredNorms", (b, record) => {
    const [sum, entry] = [b.vector(v.constant(0)), b.integer(b.plus(record, entryOffset(spec)))];
    b.until(entry, vectorBytes(spec), b.plus(record, recordSlots(spec) * vectorBytes(spec)), () => {
      const value = b.vector(v.load(entry));
      b.set(sum, v.multiplyAdd(value, value, sum));
    });
    b.emit(v.store(b.at(at.norms), 0, sum));
  });
}

export const VELOCITY_DIFFUSION: Operator<VelocityDiffusion, Offsets> = {
  name: "velocityDiffusion",
  plan: (spec, arena) => ({
    parameters: arena.take(PARAMETERS * vectorBytes(spec)),
    norms: arena.take(vectorBytes(spec)),
    roots: arena.take((spec.order + 3) * ROOT_BYTES),
    orders: arena.take((spec.order + 1) * PER_ORDER * vectorBytes(spec)),
    lines: axisOrders(spec).map(() => arena.take(8 * recordSlots(spec))),
  }),

  open({ spec, lanes, indices }, workspace, at) {
    const parameters = workspace.doubles(at.parameters, PARAMETERS * lanes);
    for (let n = 0; n < spec.order + 3; n++) {
      workspace.doubles(at.roots + n * ROOT_BYTES, 3)
        .set([Math.sqrt(n * Math.max(0, n - 1)), Math.sqrt(n), 2 * n + 1]);
    }
    at.lines.forEach((offset, axis) => {
      const table = linesAlong(indices, axis)
        .flatMap((line) => [line.length, ...line.map((entry) => entryOffset(spec, entry))]);
      workspace.words(offset, table.length).set(table);
    });
    const [diffuseAxis, findNorms] = workspace.load(describe(spec, at), describeNorms(spec, at));
    const norms = workspace.doubles(at.norms, lanes);
    return {
      squaredNorms(record) {
        findNorms(record);
        return norms;
      },
      diffuse(record, given) {
        let [mostSubsteps, mostSolves] = [0, 0];
        for (let lane = 0; lane < lanes; lane++) {
          const { drift, variance, rule: { pole, weights }, step, substeps } = given[lane];
          parameters[SUBSTEPS * lanes + lane] = substeps;
          parameters[STEP * lanes + lane] = pole * step;
          for (let axis = 0; axis < spec.dimensions; axis++) {
            parameters[(AXES + 2 * axis) * lanes + lane] = drift[axis];
            parameters[(AXES + 2 * axis + 1) * lanes + lane] = variance[axis];
          }
          for (let k = 0; k < MOST_SOLVES; k++) {
            parameters[(WEIGHTS + k) * lanes + lane] = k < weights.length ? weights[k] : 0;
          }
          mostSubsteps = Math.max(mostSubsteps, substeps);
          if (substeps > 0) mostSolves = Math.max(mostSolves, weights.length);
        }
        for (let axis = 0; axis < spec.dimensions && mostSubsteps > 0; axis++) {
          const lines = workspace.address + at.lines[axis];
          diffuseAxis(record, lines, axis, indices.orders[axis] + 1, mostSubsteps, mostSolves);
        }
      },
    };
  },

  twin: (context) => ({
    squaredNorms: (record) =>
      new Float64Array(context.lanes).map((_, lane) =>
        context.read(record, lane).reduce((sum, value) => sum + value * value, 0)
      ),
    diffuse: (record, given) =>
      given.forEach((diffusion, lane) =>
        context.write(record, lane, diffuse(context.indices, context.read(record, lane), diffusion))
      ),
  }),
};
