// The kernels run down a chain table once, with each stage of Horner's rule one entry behind the
// stage that feeds it.
import { Builder } from "../language/builder.ts";
import type { Integer, IntegerLocal, Kernel, Vector, VectorLocal } from "../language/syntax.ts";
import * as v from "../language/vector.ts";
import { type KernelSpec, VARIANCE_SLOT, vectorBytes } from "../record.ts";
import { BLOCK, degreeOf, ENTRY } from "./chains.ts";
import { TURN, waitingTerms } from "./waiting_terms.ts";

export interface Offsets {
  /** The addresses of the stencil's records. */
  stencil: number;
  /** Vectors: the weights. */
  parameters: number;
  /** A double: the centre of a shared basis, or the offset of a local one's in a record. */
  centre: number;
  /** Vectors: terms by entry, then by power. */
  ring: number;
  /** One table for each space dimension. */
  chains: number[];
}

export interface Variant {
  spec: KernelSpec;
  at: Offsets;
  /** Whether the centre of the basis may differ from zero. */
  drifts: boolean;
}

interface Polynomial {
  /** The record that it is added to, and the one that takes the sum. */
  base: Integer;
  target: Integer;
  parameters: number;
  /** The coefficient of each power of the velocity, for the entry at `offset`. */
  terms(f: VectorLocal[], offset: Integer, parameter: (index: number) => Vector): Vector[];
}

/** Writes the loop that stores base + sum over p of v^p terms[p]. */
function horner(
  b: Builder,
  { spec, at, drifts }: Variant,
  { entry, end }: Record<"entry" | "end", IntegerLocal>,
  cells: IntegerLocal[],
  polynomial: Polynomial,
): void {
  const degree = degreeOf(spec);
  const size = vectorBytes(spec);
  const middle = cells[spec.reach];
  const centre = spec.local
    ? b.vector(v.load(b.plus(middle, b.loadAddress(b.at(at.centre)))))
    : drifts && b.vector(v.broadcast(b.at(at.centre)));
  const variance = spec.local && b.vector(v.load(middle, VARIANCE_SLOT * size));
  const waiting = waitingTerms(
    b,
    spec,
    at.ring,
    Array.from({ length: polynomial.parameters }, (_, i) => v.load(b.at(at.parameters + i * size))),
  );
  // `behind` lies `degree` entries back, where the stage of power 0 works.
  const behind = b.integer(b.minus(entry, degree * ENTRY.bytes));
  const place = (i: number, back = 0): number => (i % BLOCK - back + degree) * ENTRY.bytes;
  const zero = v.constant(0);
  const carried = Array.from({ length: degree }, () => [b.vector(zero), b.vector(zero)]);
  let inputs = carried;

  const findTerms = (first: number): void => {
    const parameters = waiting.parameters();
    for (let i = first; i < first + waiting.batch; i++) {
      const offset = b.integer(b.loadOffset(behind, place(i)));
      const f = cells.map((cell) => b.vector(v.load(b.plus(cell, offset))));
      polynomial.terms(f, offset, (index) => parameters[index])
        .forEach((term, power) => waiting.put(i, power, term));
    }
  };

  const applyVelocity = (first: number): void => {
    for (let i = first; i < first + waiting.batch; i++) {
      let value = b.vector(waiting.take(i, degree));
      inputs = inputs.map(([here, below], age) => {
        const above = value;
        const [lower, upper] = [ENTRY.lower, ENTRY.upper].map((column) =>
          v.broadcast(behind, place(i, age) + column)
        );
        const products: v.Product[] = [
          [variance ? v.multiply(lower, variance) : lower, below],
          [upper, above],
        ];
        if (centre) products.unshift([centre, here]);
        value = b.vector(v.sumProducts(products, waiting.take(i - age - 1, degree - age - 1)));
        return [above, here];
      });
      // The change is added to the base in one piece: rounding its parts apart would lose mass.
      const offset = b.integer(b.loadOffset(behind, place(i, degree)));
      const sum = v.add(value, v.load(b.plus(polynomial.base, offset)));
      b.emit(v.store(b.plus(polynomial.target, offset), 0, sum));
    }
  };

  const last = b.integer(b.minus(end, (degree + 1) * ENTRY.bytes));
  b.breakable((breakIf) =>
    b.repeat(() => {
      for (let block = 0; block < TURN; block += BLOCK) {
        if (block > 0) breakIf(b.less(last, behind));
        for (let first = block; first < block + BLOCK; first += waiting.batch) {
          findTerms(first);
          applyVelocity(first);
        }
        b.advance(behind, BLOCK * ENTRY.bytes);
      }
      waiting.endTurn();
      carried.forEach((pair, age) => pair.forEach((local, k) => b.set(local, inputs[age][k])));
    }, b.less(behind, last))
  );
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

/**
 * `update(entry, end, saved, next, ...cells)`: updates the middle in place, and saves its old
 * values. The same entries of the record `next` are needed soon.
 */
function updateKernel(variant: Variant): Kernel {
  const { reach } = variant.spec;
  return Builder.kernel("update", (b, entry, end, saved, next, ...cells) => {
    const terms: Polynomial["terms"] = (f, offset, parameter) => {
      b.emit(v.prefetch(b.plus(next, offset)));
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
      return [first, ...between, last];
    };
    const parameters = 1 + 2 * reach * reach;
    horner(b, variant, { entry, end }, cells, {
      base: cells[reach],
      target: cells[reach],
      parameters,
      terms,
    });
  }, 5 + 2 * reach);
}

/**
 * `stream(entry, end, saved)` updates the middle of the stencil, and
 * `streamLine(entry, end, record, stride, length, ghosts)` each record of a line.
 */
export function polynomialKernels(variant: Variant): Kernel[] {
  const { spec: { reach }, at } = variant;
  const update = updateKernel(variant);
  const stream = Builder.kernel("stream", (b, entry, end, saved) => {
    b.call(update, entry, end, saved, saved, ...stencilCells(b, variant));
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
      // The middle, the records after it, and the one that comes next.
      const ahead = Array.from({ length: reach + 2 }, () => b.integer(0));
      const next = ahead[reach + 1];
      const place = b.integer(0);
      b.until(place, 1, b.plus(length, reach + 1), () => {
        for (let k = 0; k <= reach; k++) b.setInteger(ahead[k], ahead[k + 1]);
        b.setInteger(next, b.plus(record, b.times(place, stride)));
        b.when(b.less(length, b.plus(place, 1)), () => {
          const ghost = b.minus(b.plus(place, reach), length);
          b.setInteger(next, b.plus(ghosts, b.times(ghost, recordBytes)));
        });
        b.when(b.less(reach, place), () => {
          b.when(
            b.less(from, to),
            () => b.emit(v.readAhead(b.plus(ahead[reach], from), b.plus(ahead[reach], to))),
          );
          const oldest = b.integer(ring[0]);
          b.call(update, entry, end, oldest, next, ...ring, ...ahead.slice(0, -1));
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
    const terms: Polynomial["terms"] = (f, _offset, parameter) => {
      const sides = [0, 1, 3, 4];
      const gaps = sides.map((k) => b.vector(v.subtract(f[k], f[2])));
      return [0, 1].map((power) =>
        v.sumProducts(sides.map((k, i) => [parameter(5 * power + k), gaps[i]]))
      );
    };
    horner(b, variant, { entry, end }, stencilCells(b, variant), {
      base,
      target,
      parameters: 10,
      terms,
    });
  });
}
