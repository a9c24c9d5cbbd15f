// Expressions on f64x2 vectors.
import { type Code, unsigned } from "./encoding.ts";

export const VECTOR_BYTES = 16;

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];
const binary = (opcode: number) => (a: Code, b: Code): Code => [a, b, simd(opcode)];

export const add = binary(0xf0);
export const subtract = binary(0xf1);
export const multiply = binary(0xf2);
export const divide = binary(0xf3);
export const and = binary(0x4e);

export function squareRoot(value: Code): Code {
  return [value, simd(0xef)];
}

/** a b + c. It rounds once where the processor can, and twice elsewhere; see `isFused`. */
export function multiplyAdd(a: Code, b: Code, c: Code): Code {
  return [a, b, c, simd(0x107)];
}

/** `start`, if there is one, plus the product of each pair in turn. */
export function sumProducts(pairs: (readonly [Code, Code])[], start?: Code): Code {
  const [first, ...rest] = pairs;
  if (start === undefined) return sumProducts(rest, multiply(...first));
  return pairs.reduce((total, [a, b]) => multiplyAdd(a, b, total), start);
}

export function constant(value: number): Code {
  return [simd(0x0c), [...new Uint8Array(Float64Array.of(value, value).buffer)]];
}

/** `value`, or zero in each lane where it is smaller in size than `floor`. NaN stays NaN. */
export function flush(value: Code, floor: Code): Code {
  const isSmall = [value, simd(0xec), floor, simd(0x49)];
  return [value, isSmall, simd(0x4f)];
}

export function load(address: Code, offset = 0): Code {
  return [address, simd(0x00), 3, unsigned(offset)];
}

/** One f64 in both lanes. */
export function broadcast(address: Code, offset = 0): Code {
  return [address, simd(0x0a), 3, unsigned(offset)];
}

export function store(address: Code, offset: number, value: Code): Code {
  return [address, value, simd(0x0b), 3, unsigned(offset)];
}

/** A vector of the f64 at `first` and the f64 at `second`. */
export function loadLanes(first: Code, second: Code): Code {
  return [second, first, simd(0x5d), 3, 0, simd(0x57), 3, 0, 1];
}

export function copyScalar(target: Code, source: Code): Code {
  return [target, source, 0x2b, 3, 0, 0x39, 3, 0];
}
