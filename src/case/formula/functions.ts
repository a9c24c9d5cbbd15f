// All that a formula can compute.
import { erf } from "../../hermite/erf.ts";

/** It ignores the arguments that it has no use for. */
export type Operation = (a: number, b: number, c: number) => number;

export interface NamedFunction {
  operate: Operation;
  arguments: number;
  /** Whether it takes further arguments, one after the other. */
  takesMore?: boolean;
}

const OF_ONE =
  "abs acos acosh asin asinh atan atanh cbrt ceil cos cosh exp floor log log10 round " +
  "sign sin sinh sqrt tan tanh";

/** A constant cannot take one of these names. */
export const RESERVED_FUNCTIONS = new Map<string, NamedFunction>([
  ...OF_ONE.split(" ").map((name): [string, NamedFunction] => [
    name,
    { operate: Math[name as "abs"], arguments: 1 },
  ]),
  ["sech", { operate: (a) => 1 / Math.cosh(a), arguments: 1 }],
  ["atan2", { operate: Math.atan2, arguments: 2 }],
  ["hypot", { operate: (a, b) => Math.hypot(a, b), arguments: 2, takesMore: true }],
  ["max", { operate: (a, b) => Math.max(a, b), arguments: 2, takesMore: true }],
  ["min", { operate: (a, b) => Math.min(a, b), arguments: 2, takesMore: true }],
  ["mod", { operate: (a, b) => a - b * Math.floor(a / b), arguments: 2 }],
  ["pow", { operate: Math.pow, arguments: 2 }],
]);

/** The later ones may also name a constant, as they could in 0.1.0; a bracket tells them apart. */
export const FUNCTIONS = new Map<string, NamedFunction>([
  ...RESERVED_FUNCTIONS,
  ["erf", { operate: erf, arguments: 1 }],
  ["if", { operate: (test, a, b) => Number.isNaN(test) ? NaN : test ? a : b, arguments: 3 }],
  ["noise", { operate: noise, arguments: 1 }],
]);

/** True is 1 and false is 0. A NaN stays one, so that no test hides it. */
function test(holds: (a: number, b: number) => boolean): Operation {
  return (a, b) => Number.isNaN(a) || Number.isNaN(b) ? NaN : Number(holds(a, b));
}

export const COMPARISONS = new Map<string, Operation>([
  ["<", test((a, b) => a < b)],
  ["<=", test((a, b) => a <= b)],
  [">", test((a, b) => a > b)],
  [">=", test((a, b) => a >= b)],
  ["==", test((a, b) => a === b)],
  ["!=", test((a, b) => a !== b)],
]);

const isTrue = test((a) => a !== 0);

export const add: Operation = (a, b) => a + b;
export const subtract: Operation = (a, b) => a - b;
export const multiply: Operation = (a, b) => a * b;
export const divide: Operation = (a, b) => a / b;

export const OPERATORS = new Map<string, Operation>([
  ["+", add],
  ["-", subtract],
  ["*", multiply],
  ["/", divide],
  ["**", Math.pow],
  ...COMPARISONS,
  // The left side may guard the right one, as in x > 0 && log(x) < 1.
  ["&&", (a, b) => Number.isNaN(a) ? NaN : a === 0 ? 0 : isTrue(b, 0, 0)],
  ["||", (a, b) => Number.isNaN(a) ? NaN : a === 0 ? isTrue(b, 0, 0) : 1],
]);

export const PREFIXES = new Map<string, Operation>([
  ["+", (a) => a],
  ["-", (a) => -a],
  ["!", test((a) => a === 0)],
]);

const seedBits = new DataView(new ArrayBuffer(8));

/** A value in [-1, 1), from a hash of the seed's bits and the cell's number; 0 outside the grid. */
function noise(seed: number, cell: number): number {
  if (!Number.isFinite(seed)) return NaN;
  if (cell < 0) return 0;
  seedBits.setFloat64(0, seed + 0);
  const key = scramble(scramble(seedBits.getUint32(0) + 1) ^ seedBits.getUint32(4));
  return scramble(scramble(key ^ scramble(cell + 1)) + key) / 2 ** 31 - 1;
}

/** A one-to-one map of 32-bit words, in which each bit changes half of the others. */
function scramble(word: number): number {
  word = Math.imul(word ^ word >>> 16, 0x85ebca6b);
  word = Math.imul(word ^ word >>> 13, 0xc2b2ae35);
  return (word ^ word >>> 16) >>> 0;
}
