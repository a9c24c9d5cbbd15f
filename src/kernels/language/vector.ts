// Expressions on vectors. One is evaluated wherever it is used: `Builder.vector` keeps a value.
import type {
  BinaryOperation,
  Integer,
  Statement,
  UnaryOperation,
  Vector,
  VectorLocal,
} from "./syntax.ts";

const unary = (op: UnaryOperation) => (a: Vector): Vector => ({ op, a });
const binary = (op: BinaryOperation) => (a: Vector, b: Vector): Vector => ({ op, a, b });

export const add = binary("add");
export const subtract = binary("subtract");
export const multiply = binary("multiply");
export const divide = binary("divide");
export const squareRoot = unary("squareRoot");
export const absolute = unary("absolute");
export const negate = unary("negate");
/** Rounds towards zero. */
export const truncate = unary("truncate");

/** Comparisons give masks: all bits set in the lanes where they hold, and none elsewhere. */
export const less = binary("less");
export const equal = binary("equal");
export const and = binary("and");
export const andNot = binary("andNot");
export const or = binary("or");

export function select(mask: Vector, whereSet: Vector, elsewhere: Vector): Vector {
  return { op: "select", a: whereSet, b: elsewhere, c: mask };
}

/** The larger; `a` if either is NaN. */
export function larger(a: Vector, b: Vector): Vector {
  return select(less(a, b), b, a);
}

/** The smaller; `a` if either is NaN. */
export function smaller(a: Vector, b: Vector): Vector {
  return select(less(b, a), b, a);
}

/** a b + c. It rounds once where the processor can, and twice elsewhere; see `isFused`. */
export function multiplyAdd(a: Vector, b: Vector, c: Vector): Vector {
  return { op: "multiplyAdd", a, b, c };
}

export type Product = readonly [Vector, Vector];

/** `start`, if there is one, plus each product in turn. */
export function sumProducts(products: Product[], start?: Vector): Vector {
  if (start === undefined) return sumProducts(products.slice(1), multiply(...products[0]));
  return products.reduce((total, [a, b]) => multiplyAdd(a, b, total), start);
}

/** A number of the algorithm. One that comes from a case belongs in the workspace. */
export function constant(value: number): Vector {
  return { op: "constant", value };
}

/** `value`, or zero in each lane where it is smaller in size than `floor`. NaN stays NaN. */
export function flush(value: VectorLocal, floor: Vector): Vector {
  return andNot(value, less(absolute(value), floor));
}

/** Offsets are constant, and not negative. */
export function load(address: Integer, offset = 0): Vector {
  return { op: "load", address, offset };
}

/** One double in all lanes. */
export function broadcast(address: Integer, offset = 0): Vector {
  return { op: "broadcast", address, offset };
}

/** A double from each address, one for each lane. */
export function gather(addresses: Integer[], offset = 0): Vector {
  return { op: "gather", addresses, offset };
}

export function store(address: Integer, offset: number, value: Vector): Statement {
  return { op: "store", address, offset, value };
}

/** Stores the double of one lane. */
export function storeLane(address: Integer, lane: number, value: VectorLocal): Statement {
  return { op: "storeLane", address, lane, value };
}

export function copyScalar(target: Integer, source: Integer): Statement {
  return { op: "copyScalar", target, source };
}

/**
 * A hint that this range is about to be read out of order. It serves the back ends that have no
 * `prefetch`, by reading it in order.
 */
export function readAhead(from: Integer, to: Integer): Statement {
  return { op: "readAhead", from, to };
}

/** A hint that this cache line is needed soon. Its address need not be valid. */
export function prefetch(address: Integer, offset = 0): Statement {
  return { op: "prefetch", address, offset };
}
