// The twin is `convectionChange` in hermite/convection.ts.
//
// Multiplying by a velocity couples each coefficient to its two neighbours along one axis. A chain
// table lists the coefficients so that these neighbours follow each other. The kernels run down it
// once, with each stage of Horner's rule one entry behind the stage that feeds it.
import type { Indices } from "../hermite/indices.ts";
import { BASIS_BYTES, type KernelSpec, recordSlots, VARIANCE_SLOT } from "./record.ts";
import { Builder, type Local } from "./wasm/builder.ts";
import type { Code, FunctionCode } from "./wasm/encoding.ts";
import * as v from "./wasm/vector.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";
import { CHAIN_ENTRY_BYTES, PART_ENTRIES, type Target } from "./workspace.ts";

const LOWER = 8;
const UPPER = 16;

function degreeOf(spec: KernelSpec): number {
  return spec.convection === "hll" ? 1 : 2 * spec.reach;
}

/**
 * Writes the chain table of `axis`, and returns the offsets that bound its parts. Idle entries,
 * which name the record's zero slot, fill and drain the stages at both ends of a part.
 */
export function writeChains(
  table: DataView,
  spec: KernelSpec,
  indices: Indices,
  axis: number,
): number[] {
  const bounds = [0];
  let end = 0;
  const put = (offset: number, lower: number, upper: number): void => {
    table.setUint32(end, offset, true);
    table.setFloat64(end + LOWER, lower, true);
    table.setFloat64(end + UPPER, upper, true);
    end += CHAIN_ENTRY_BYTES;
  };
  const idle = (): void => {
    for (let n = 0; n < degreeOf(spec); n++) put(recordSlots(spec) * VECTOR_BYTES, 0, 0);
  };
  const inParts = spec.convection === "polynomial" && !spec.local;
  const above = indices.above[axis];
  let entries = 0;
  idle();
  for (let first = 0; first < indices.count; first++) {
    if (indices.exponent[axis][first] > 0) continue;
    if (inParts && entries >= PART_ENTRIES) {
      idle();
      bounds.push(end);
      idle();
      entries = 0;
    }
    for (let i = first, n = 0; i >= 0; i = above[i], n++, entries++) {
      const lower = n === 0 ? 0 : spec.local ? 1 : spec.variance[axis];
      put(BASIS_BYTES + i * VECTOR_BYTES, lower, above[i] < 0 ? 0 : n + 1);
    }
  }
  idle();
  return [...bounds, end];
}

interface Stencil {
  /** The values of one coefficient from left to right, and its offset in a record. */
  f: Local[];
  offset: Local;
  middle: Local;
  parameter(index: number): Code;
}

/** Writes the loop that stores sum over p of v^p terms[p] in `target`. */
function horner(
  b: Builder,
  { spec, at }: Omit<Target, "wide">,
  axis: number,
  { entry, end, target }: Record<"entry" | "end" | "target", Local>,
  termsOf: (stencil: Stencil) => Code[],
): void {
  const degree = degreeOf(spec);
  const cells = Array.from(
    { length: 2 * spec.reach + 1 },
    (_, k) => b.integer(b.loadAddress(at.stencil, k)),
  );
  const middle = cells[spec.reach];
  const zero = (): Local => b.vector(v.constant(0));
  const centre = spec.local
    ? b.vector(v.load(middle, axis * VECTOR_BYTES))
    : spec.centre[axis] !== 0 && b.vector(v.constant(spec.centre[axis]));
  const variance = spec.local && b.vector(v.load(middle, VARIANCE_SLOT * VECTOR_BYTES));
  // Stage p holds the last two values that it was fed, and the terms that wait for their turn.
  const stages = Array.from({ length: degree }, (_, power) => ({
    last: zero(),
    before: zero(),
    waiting: Array.from({ length: power === 0 && degree > 1 ? 0 : degree - power }, zero),
  }));
  b.until(entry, CHAIN_ENTRY_BYTES, b.plus(end, -degree * CHAIN_ENTRY_BYTES), () => {
    const offset = b.integer(b.loadOffset(entry, degree * CHAIN_ENTRY_BYTES));
    const f = cells.map((cell) => b.vector(v.load(b.plus(cell, offset))));
    const parameter = (index: number): Code =>
      v.load(b.at(0), at.parameters + index * VECTOR_BYTES);
    const terms = termsOf({ f, offset, middle, parameter }).map((term) => b.vector(term));
    // The constant term waits longest, so it does that in the target and not in registers.
    if (degree > 1) b.emit(v.store(b.plus(target, offset), 0, terms[0]));
    const result = b.integer(b.plus(target, b.loadOffset(entry, 0)));
    let fed = terms[degree];
    for (let power = degree - 1; power >= 0; power--) {
      const { last, before, waiting } = stages[power];
      const here = power * CHAIN_ENTRY_BYTES;
      const lower = v.broadcast(entry, here + LOWER);
      const products: [Code, Code][] = [
        [variance ? v.multiply(lower, variance) : lower, before],
        [v.broadcast(entry, here + UPPER), fed],
      ];
      if (centre) products.unshift([centre, last]);
      // The constant term holds the old value, and is added last to round only once.
      const value = b.vector(
        power > 0
          ? v.sumProducts(products, waiting[0])
          : v.add(v.sumProducts(products), waiting[0] ?? v.load(result)),
      );
      b.set(before, last);
      b.set(last, fed);
      waiting.forEach((held, i) => b.set(held, waiting[i + 1] ?? terms[power]));
      fed = value;
    }
    b.emit(v.store(result, 0, fed));
  });
}

/**
 * The parameters of the polynomial kernel. Odd powers weigh f_k - f_-k and even ones
 * f_k + f_-k - 2 f; the first and the last power both weigh the highest difference.
 */
export function polynomialParameters(weights: number[][]): number[] {
  const reach = weights.length >> 1;
  const [first, last] = [weights[0], weights[2 * reach]].map((row) => row[2 * reach]);
  return [first, last, ...weights.slice(1, -1).flatMap((row) => row.slice(reach + 1))];
}

/** `convect<axis>(entry, end, saved)`: updates the middle in place, and saves its old values. */
export function polynomialKernel({ spec, at, wide }: Target, axis: number): FunctionCode {
  const { reach } = spec;
  return Builder.kernel(`convect${axis}`, wide, (b, entry, end, saved) => {
    const target = b.integer(b.loadAddress(at.stencil, reach));
    horner(b, { spec, at }, axis, { entry, end, target }, ({ f, offset, parameter }) => {
      b.emit(v.store(b.plus(saved, offset), 0, f[reach]));
      const twice = b.vector(v.add(f[reach], f[reach]));
      const sides = Array.from({ length: reach }, (_, k) => [f[reach + k + 1], f[reach - k - 1]]);
      const odd = sides.map(([right, left]) => b.vector(v.subtract(right, left)));
      const even = sides.map(([right, left]) => b.vector(v.subtract(v.add(right, left), twice)));
      const inner = reach === 2 ? [-4] : [15, -6];
      const highest = b.vector(
        v.sumProducts(inner.map((c, k) => [v.constant(c), even[k]]), even[reach - 1]),
      );
      const between = Array.from(
        { length: 2 * reach - 1 },
        (_, p) =>
          v.sumProducts(
            (p % 2 === 0 ? odd : even).map((gap, k) => [parameter(2 + p * reach + k), gap]),
          ),
      );
      return [
        v.multiplyAdd(parameter(0), highest, f[reach]),
        ...between,
        v.multiply(parameter(1), highest),
      ];
    });
  });
}

/**
 * `convect<axis>(entry, end, base, target)`: the target is the base plus the change.
 * Parameter 5 p + k is the weight of power p and cell k.
 */
export function hllKernel({ spec, at, wide }: Target, axis: number): FunctionCode {
  return Builder.kernel(`convect${axis}`, wide, (b, entry, end, base, target) => {
    horner(b, { spec, at }, axis, { entry, end, target }, ({ f, offset, parameter }) => {
      const sides = [0, 1, 3, 4];
      const gaps = sides.map((k) => b.vector(v.subtract(f[k], f[2])));
      const [plain, moving] = [0, 1].map((power) =>
        v.sumProducts(sides.map((k, i) => [parameter(5 * power + k), gaps[i]]))
      );
      return [v.add(plain, v.load(b.plus(base, offset))), moving];
    });
  });
}
