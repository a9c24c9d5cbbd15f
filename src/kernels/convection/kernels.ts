// The kernels run down a chain table once, with each stage of Horner's rule one entry behind the
// stage that feeds it.
import { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { type KernelSpec, VARIANCE_SLOT, vectorBytes } from "../record.ts";
import { degreeOf, ENTRY, UNROLL } from "./chains.ts";

export interface Offsets {
  /** The addresses of the stencil's records. */
  stencil: number;
  /** Vectors: the weights. */
  parameters: number;
  /** A double: the centre of a shared basis, or the offset of a local one's in a record. */
  centre: number;
  /** Takes what is read only to bring it into the cache. */
  sink: number;
  /** One table for each space dimension. */
  chains: number[];
}

export interface Variant {
  spec: KernelSpec;
  at: Offsets;
  /** Whether the centre of the basis may differ from zero. */
  drifts: boolean;
}

interface Terms {
  /** What the polynomial is added to. */
  base: Vector;
  /** The coefficient of each power of the velocity. */
  powers: Vector[];
}

/** A value of this entry and of those before it, newest first. */
class Delay<Local> {
  readonly #carried: Local[];
  #values: Local[];

  constructor(length: number, start: () => Local, readonly set: (to: Local, from: Local) => void) {
    this.#values = this.#carried = Array.from({ length }, start);
  }

  /** Takes this entry's value, and returns it with the older ones. */
  push(value: Local): Local[] {
    const all = [value, ...this.#values];
    this.#values = all.slice(0, -1);
    return all;
  }

  /** Hands the values on to the next round of the loop. */
  carry(): void {
    for (let age = this.#carried.length - 1; age >= 0; age--) {
      this.set(this.#carried[age], this.#values[age]);
    }
  }
}

/** Writes the loop that stores base + sum over p of v^p powers[p] in `target`. */
function horner(
  b: Builder,
  { spec, at, drifts }: Variant,
  { entry, end, target }: Record<"entry" | "end" | "target", IntegerLocal>,
  cells: IntegerLocal[],
  termsOf: (f: VectorLocal[], offset: Integer, parameter: (index: number) => Vector) => Terms,
): void {
  const degree = degreeOf(spec);
  const size = vectorBytes(spec);
  const middle = cells[spec.reach];
  const centre = spec.local
    ? b.vector(v.load(b.plus(middle, b.loadAddress(b.at(at.centre)))))
    : drifts && b.vector(v.broadcast(b.at(at.centre)));
  const variance = spec.local && b.vector(v.load(middle, VARIANCE_SLOT * size));
  const parameter = (index: number): Vector => v.load(b.at(at.parameters + index * size));
  const idle = b.integer(b.loadOffset(b.minus(end, ENTRY.bytes)));
  const offsets = new Delay(degree, () => b.integer(idle), (to, from) => b.setInteger(to, from));
  const delays: Delay<VectorLocal>[] = [];
  const delay = (length: number): Delay<VectorLocal> => {
    delays.push(new Delay(length, () => b.vector(v.constant(0)), (to, from) => b.set(to, from)));
    return delays.at(-1)!;
  };
  const [bases, lowers, uppers] = [delay(degree), delay(degree - 1), delay(degree - 1)];
  const stages = Array.from(
    { length: degree },
    (_, power) => ({ terms: delay(degree - power), inputs: delay(2) }),
  );

  const step = (row: number): void => {
    const offset = b.integer(b.loadOffset(entry, row));
    const f = cells.map((cell) => b.vector(v.load(b.plus(cell, offset))));
    const { base, powers } = termsOf(f, offset, parameter);
    const terms = powers.map((term) => b.vector(term));
    const factor = v.broadcast(entry, row + ENTRY.lower);
    const lower = lowers.push(b.vector(variance ? v.multiply(factor, variance) : factor));
    const upper = uppers.push(b.vector(v.broadcast(entry, row + ENTRY.upper)));
    let value = terms[degree];
    for (let power = degree - 1, age = 0; power >= 0; power--, age++) {
      const [above, here, below] = stages[power].inputs.push(value);
      const products: v.Product[] = [[lower[age], below], [upper[age], above]];
      if (centre) products.unshift([centre, here]);
      value = b.vector(v.sumProducts(products, stages[power].terms.push(terms[power]).at(-1)));
    }
    // The change is added to the base in one piece: rounding its parts apart would lose mass.
    const result = v.add(value, bases.push(b.vector(base))[degree]);
    b.emit(v.store(b.plus(target, offsets.push(offset)[degree]), 0, result));
  };
  b.until(entry, UNROLL * ENTRY.bytes, end, () => {
    for (let i = 0; i < UNROLL; i++) step(i * ENTRY.bytes);
    for (const line of [offsets, ...delays]) line.carry();
  });
}

function stencilCells(b: Builder, { spec, at }: Variant): IntegerLocal[] {
  return Array.from(
    { length: 2 * spec.reach + 1 },
    (_, k) => b.integer(b.loadAddress(b.at(at.stencil), 8 * k)),
  );
}

/**
 * The parameters of the polynomial kernel. Odd powers weigh f_k - f_-k and even ones
 * f_k + f_-k - 2 f; the first and the last power both weigh the highest difference.
 */
export function polynomialParameters(weights: number[][]): number[] {
  const reach = weights.length >> 1;
  const [first, last] = [weights[0], weights[2 * reach]].map((row) => row[2 * reach]);
  const highest = reach === 2 ? [-4] : [15, -6];
  return [first, last, ...weights.slice(1, -1).flatMap((row) => row.slice(reach + 1)), ...highest];
}

/** `update(entry, end, saved, ...cells)`: updates the middle in place, and saves its old values. */
function updateKernel(variant: Variant): Kernel {
  const { reach } = variant.spec;
  return Builder.kernel("update", (b, entry, end, saved, ...cells) => {
    horner(b, variant, { entry, end, target: cells[reach] }, cells, (f, offset, parameter) => {
      b.emit(v.store(b.plus(saved, offset), 0, f[reach]));
      const twice = b.vector(v.add(f[reach], f[reach]));
      const sides = Array.from({ length: reach }, (_, k) => [f[reach + k + 1], f[reach - k - 1]]);
      const odd = sides.map(([right, left]) => b.vector(v.subtract(right, left)));
      const even = sides.map(([right, left]) => b.vector(v.subtract(v.add(right, left), twice)));
      const highest = b.vector(
        v.sumProducts(
          even.slice(0, -1).map((gap, k) => [parameter(2 + (2 * reach - 1) * reach + k), gap]),
          even[reach - 1],
        ),
      );
      const between = Array.from(
        { length: 2 * reach - 1 },
        (_, p) =>
          v.sumProducts(
            (p % 2 === 0 ? odd : even).map((gap, k) => [parameter(2 + p * reach + k), gap]),
          ),
      );
      const [first, last] = [0, 1].map((index) => v.multiply(parameter(index), highest));
      return { base: f[reach], powers: [first, ...between, last] };
    });
  }, 4 + 2 * reach);
}

/**
 * `stream(entry, end, saved)` updates the middle of the stencil, and
 * `streamLine(entry, end, record, stride, length, ghosts)` each record of a line.
 */
export function polynomialKernels(variant: Variant): Kernel[] {
  const { spec: { reach }, at } = variant;
  const update = updateKernel(variant);
  const stream = Builder.kernel("stream", (b, entry, end, saved) => {
    b.call(update, entry, end, saved, ...stencilCells(b, variant));
  });
  const streamLine = Builder.kernel(
    "streamLine",
    (b, entry, end, record, stride, length, ghosts) => {
      const given = (index: number): IntegerLocal =>
        b.integer(b.loadAddress(b.at(at.stencil), 8 * index));
      const [recordBytes, from, to] = [0, 1, 2].map(given);
      // The ghosts before the line serve as a ring that holds the old values of the last cells.
      const ring = Array.from(
        { length: reach },
        (_, k) => b.integer(b.plus(ghosts, b.times(recordBytes, k))),
      );
      const ahead = Array.from({ length: reach + 1 }, () => b.integer(0));
      const place = b.integer(0);
      b.until(place, 1, b.plus(length, reach), () => {
        for (let k = 0; k < reach; k++) b.setInteger(ahead[k], ahead[k + 1]);
        const newest = ahead[reach];
        b.setInteger(newest, b.plus(record, b.times(place, stride)));
        b.when(b.less(length, b.plus(place, 1)), () => {
          const ghost = b.minus(b.plus(place, reach), length);
          b.setInteger(newest, b.plus(ghosts, b.times(ghost, recordBytes)));
        });
        b.when(b.less(from, to), () => {
          const [line, sum] = [b.integer(b.plus(newest, from)), b.integer(0)];
          b.until(line, 64, b.plus(newest, to), () => b.advance(sum, b.loadOffset(line)));
          b.when(b.less(sum, 1), () => b.emit(v.store(b.at(at.sink), 0, v.constant(0))));
        });
        b.when(b.less(reach - 1, place), () => {
          const oldest = b.integer(ring[0]);
          b.call(update, entry, end, oldest, ...ring, ...ahead);
          ring.forEach((cell, k) => b.setInteger(cell, ring[k + 1] ?? oldest));
        });
      });
    },
  );
  return [stream, streamLine];
}

/**
 * `addFluxes(entry, end, base, target)`: the target is the base plus the change.
 * Parameter 5 p + k is the weight of power p and cell k.
 */
export function hllKernel(variant: Variant): Kernel {
  return Builder.kernel("addFluxes", (b, entry, end, base, target) => {
    horner(b, variant, { entry, end, target }, stencilCells(b, variant), (f, offset, parameter) => {
      const sides = [0, 1, 3, 4];
      const gaps = sides.map((k) => b.vector(v.subtract(f[k], f[2])));
      const powers = [0, 1].map((power) =>
        v.sumProducts(sides.map((k, i) => [parameter(5 * power + k), gaps[i]]))
      );
      return { base: v.load(b.plus(base, offset)), powers };
    });
  });
}
