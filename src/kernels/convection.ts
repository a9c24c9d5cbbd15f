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
import { CHAIN_ENTRY_BYTES, CHAIN_UNROLL, PART_ENTRIES, type Target } from "./workspace.ts";

const LOWER = 8;
const UPPER = 16;

function degreeOf(spec: KernelSpec): number {
  return spec.convection === "hll" ? 1 : 2 * spec.reach;
}

/** The offset of the slot of a record that is always zero. */
function idleOffset(spec: KernelSpec): number {
  return recordSlots(spec) * VECTOR_BYTES;
}

/**
 * Writes the chain table of `axis`, and returns the offsets that bound its parts. An entry holds
 * the factors of the one before it, whose upper neighbour it brings. Idle entries end each part.
 */
export function writeChains(
  table: DataView,
  spec: KernelSpec,
  indices: Indices,
  axis: number,
): number[] {
  const bounds = [0];
  let [end, lower, upper] = [0, 0, 0];
  const put = (offset: number): void => {
    table.setUint32(end, offset, true);
    table.setFloat64(end + LOWER, lower, true);
    table.setFloat64(end + UPPER, upper, true);
    end += CHAIN_ENTRY_BYTES;
    lower = upper = 0;
  };
  const endPart = (): void => {
    for (let n = 0; n < degreeOf(spec) || end % (CHAIN_UNROLL * CHAIN_ENTRY_BYTES) > 0; n++) {
      put(idleOffset(spec));
    }
    bounds.push(end);
  };
  const inParts = spec.convection === "polynomial" && !spec.local;
  const above = indices.above[axis];
  for (let first = 0; first < indices.count; first++) {
    if (indices.exponent[axis][first] > 0) continue;
    if (inParts && end - bounds.at(-1)! >= PART_ENTRIES * CHAIN_ENTRY_BYTES) endPart();
    for (let i = first, n = 0; i >= 0; i = above[i], n++) {
      put(BASIS_BYTES + i * VECTOR_BYTES);
      if (n > 0) lower = spec.local ? 1 : spec.variance[axis];
      if (above[i] >= 0) upper = n + 1;
    }
  }
  endPart();
  return bounds;
}

interface Terms {
  /** What the polynomial is added to. */
  base: Code;
  /** The coefficient of each power of the velocity. */
  powers: Code[];
}

/** A value of this entry and of those before it, newest first. It starts as zeros. */
class Delay {
  readonly #carried: Local[];
  #values: Local[];

  constructor(readonly builder: Builder, length: number, zero: () => Local) {
    this.#values = this.#carried = Array.from({ length }, zero);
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
      this.builder.set(this.#carried[age], this.#values[age]);
    }
  }
}

/** Writes the loop that stores base + sum over p of v^p powers[p] in `target`. */
function horner(
  b: Builder,
  { spec, at }: Omit<Target, "wide">,
  axis: number,
  { entry, end, target }: Record<"entry" | "end" | "target", Local>,
  termsOf: (f: Local[], offset: Local, parameter: (index: number) => Code) => Terms,
): void {
  const degree = degreeOf(spec);
  const cells = Array.from(
    { length: 2 * spec.reach + 1 },
    (_, k) => b.integer(b.loadAddress(at.stencil, k)),
  );
  const middle = cells[spec.reach];
  const centre = spec.local
    ? b.vector(v.load(middle, axis * VECTOR_BYTES))
    : spec.centre[axis] !== 0 && b.vector(v.constant(spec.centre[axis]));
  const variance = spec.local && b.vector(v.load(middle, VARIANCE_SLOT * VECTOR_BYTES));
  const parameter = (index: number): Code => v.load(b.at(at.parameters + index * VECTOR_BYTES));
  const delays: Delay[] = [];
  const delay = (length: number, zero = (): Local => b.vector(v.constant(0))): Delay =>
    delays[delays.push(new Delay(b, length, zero)) - 1];
  const offsets = delay(degree, () => b.integer(idleOffset(spec)));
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
    const factor = v.broadcast(entry, row + LOWER);
    const lower = lowers.push(b.vector(variance ? v.multiply(factor, variance) : factor));
    const upper = uppers.push(b.vector(v.broadcast(entry, row + UPPER)));
    let value = terms[degree];
    for (let power = degree - 1, age = 0; power >= 0; power--, age++) {
      const [above, here, below] = stages[power].inputs.push(value);
      const products: [Code, Code][] = [[lower[age], below], [upper[age], above]];
      if (centre) products.unshift([centre, here]);
      value = b.vector(v.sumProducts(products, stages[power].terms.push(terms[power]).at(-1)));
    }
    // The change is added to the base in one piece: rounding its parts apart would lose mass.
    const result = v.add(value, bases.push(b.vector(base))[degree]);
    b.emit(v.store(b.plus(target, offsets.push(offset)[degree]), 0, result));
  };
  b.until(entry, CHAIN_UNROLL * CHAIN_ENTRY_BYTES, end, () => {
    for (let i = 0; i < CHAIN_UNROLL; i++) step(i * CHAIN_ENTRY_BYTES);
    for (const line of delays) line.carry();
  });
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

/** `convect<axis>(entry, end, saved)`: updates the middle in place, and saves its old values. */
export function polynomialKernel({ spec, at, wide }: Target, axis: number): FunctionCode {
  const { reach } = spec;
  return Builder.kernel(`convect${axis}`, wide, (b, entry, end, saved) => {
    const target = b.integer(b.loadAddress(at.stencil, reach));
    horner(b, { spec, at }, axis, { entry, end, target }, (f, offset, parameter) => {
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
  });
}

/**
 * `convect<axis>(entry, end, base, target)`: the target is the base plus the change.
 * Parameter 5 p + k is the weight of power p and cell k.
 */
export function hllKernel({ spec, at, wide }: Target, axis: number): FunctionCode {
  return Builder.kernel(`convect${axis}`, wide, (b, entry, end, base, target) => {
    horner(b, { spec, at }, axis, { entry, end, target }, (f, offset, parameter) => {
      const sides = [0, 1, 3, 4];
      const gaps = sides.map((k) => b.vector(v.subtract(f[k], f[2])));
      const powers = [0, 1].map((power) =>
        v.sumProducts(sides.map((k, i) => [parameter(5 * power + k), gaps[i]]))
      );
      return { base: v.load(b.plus(base, offset)), powers };
    });
  });
}
