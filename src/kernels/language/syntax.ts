// The form in which a kernel is described. It knows no back end and no number of lanes.

/** An address in bytes, or a count. It is never negative, though a constant step may be. */
export type Integer =
  | number
  | IntegerLocal
  | { op: "plus" | "minus" | "times"; a: Integer; b: Integer }
  | { op: "workspace"; offset: number; index?: Integer }
  | { op: "loadU32" | "loadU64" | "loadF64"; address: Integer; offset: number };

export interface IntegerLocal {
  op: "integer";
  index: number;
}

/** Whether `a` is less than `b`. */
export interface Condition {
  a: Integer;
  b: Integer;
}

export type UnaryOperation = "squareRoot" | "absolute" | "negate" | "truncate";
export type BinaryOperation =
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "less"
  | "equal"
  | "and"
  | "andNot"
  | "or";

/** One double in each lane. No operation crosses lanes, so a cell's bits do not depend on them. */
export type Vector =
  | VectorLocal
  | { op: "constant"; value: number }
  | { op: "load" | "broadcast"; address: Integer; offset: number }
  | { op: "gather"; addresses: Integer[]; offset: number }
  | { op: UnaryOperation; a: Vector }
  | { op: BinaryOperation; a: Vector; b: Vector }
  | { op: "multiplyAdd" | "select"; a: Vector; b: Vector; c: Vector };

export interface VectorLocal {
  op: "vector";
  index: number;
}

export type Statement =
  | { op: "setInteger"; local: IntegerLocal; value: Integer }
  | { op: "setVector"; local: VectorLocal; value: Vector }
  | { op: "store"; address: Integer; offset: number; value: Vector }
  | { op: "storeLane"; address: Integer; lane: number; value: VectorLocal }
  | { op: "copyScalar"; target: Integer; source: Integer }
  | { op: "readAhead"; from: Integer; to: Integer }
  | { op: "prefetch"; address: Integer; offset: number }
  | { op: "repeat" | "when"; condition: Condition; body: Statement[] }
  | { op: "breakable"; body: Statement[] }
  | { op: "breakIf"; condition: Condition }
  | { op: "branch"; selector: Integer; cases: Statement[][] }
  | { op: "call"; kernel: Kernel; integers: Integer[] };

/** A function that takes integers and returns nothing. Its first integer locals are the arguments. */
export interface Kernel {
  name: string;
  parameters: number;
  integers: number;
  vectors: number;
  body: Statement[];
  /** The kernels that it calls. */
  callees: Kernel[];
}

/** A kernel as TypeScript calls it, with at most six arguments. */
export type Call = (...integers: number[]) => void;

/** `kernels` and all that they call, each after its callees. */
export function withCallees(kernels: Kernel[]): Kernel[] {
  return [...new Set(kernels.flatMap((kernel) => [...withCallees(kernel.callees), kernel]))];
}
