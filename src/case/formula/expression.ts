// A compiled formula is a tree over a fixed set of operations. It is evaluated at one point, or at
// many at once; a part that is the same at all of them is then computed only once.
import { add, divide, multiply, type Operation, subtract } from "./functions.ts";

/** `cell` is the cell's number in the grid, which only `noise` sees. */
export type Variable = "x" | "y" | "z" | "t" | "v_x" | "v_y" | "v_z" | "cell";

/** One value for all points, or one for each. */
export type Values = number | Float64Array;

export type Variables = Partial<Record<Variable, Values>>;

export type Expression = Values | Variable | Call;

export class Call {
  #result?: Float64Array;

  constructor(
    readonly operate: Operation,
    readonly a: Expression,
    readonly b: Expression,
    readonly c: Expression,
  ) {}

  /** An array that it returns holds until the next call. */
  evaluate(variables: Variables): Values {
    const a = evaluate(this.a, variables);
    const b = evaluate(this.b, variables);
    const c = evaluate(this.c, variables);
    if (typeof a === "number" && typeof b === "number" && typeof c === "number") {
      return this.operate(a, b, c);
    }
    const { length } = (typeof a !== "number" ? a : typeof b !== "number" ? b : c) as Float64Array;
    if (this.#result?.length !== length) this.#result = new Float64Array(length);
    operateOnEach(this.operate, a, b, c, this.#result);
    return this.#result;
  }
}

export function isKnown(expression: Expression): expression is Values {
  return typeof expression === "number" || expression instanceof Float64Array;
}

/** The call, or its value if its arguments are known. */
export function call(operate: Operation, ...[a, b = 0, c = 0]: Expression[]): Expression {
  const node = new Call(operate, a, b, c);
  return isKnown(a) && isKnown(b) && isKnown(c) ? node.evaluate({}) : node;
}

/** `variables` has all that the expression uses. */
export function evaluate(expression: Expression, variables: Variables): Values {
  if (typeof expression === "string") return variables[expression]!;
  return expression instanceof Call ? expression.evaluate(variables) : expression;
}

/** Fixes some of the variables, and computes every part that depends on those alone. */
export function bind(expression: Expression, variables: Variables): Expression {
  if (typeof expression === "string") return variables[expression] ?? expression;
  if (isKnown(expression)) return expression;
  const { operate, a, b, c } = expression;
  return call(operate, bind(a, variables), bind(b, variables), bind(c, variables));
}

export function variablesIn(expression: Expression, found = new Set<Variable>()): Set<Variable> {
  if (typeof expression === "string") found.add(expression);
  if (expression instanceof Call) {
    for (const part of [expression.a, expression.b, expression.c]) variablesIn(part, found);
  }
  return found;
}

export function valueAt(values: Values, index: number): number {
  return typeof values === "number" ? values : values[index];
}

/** A single value stands in an array of one, which a mask of 0 keeps to its only entry. */
const SINGLES = [0, 1, 2].map(() => new Float64Array(1));

function asArray(values: Values, place: number): Float64Array {
  return typeof values === "number" ? SINGLES[place].fill(values) : values;
}

function operateOnEach(
  operate: Operation,
  first: Values,
  second: Values,
  third: Values,
  to: Float64Array,
): void {
  const a = asArray(first, 0), b = asArray(second, 1), c = asArray(third, 2);
  const ofA = a.length > 1 ? -1 : 0, ofB = b.length > 1 ? -1 : 0, ofC = c.length > 1 ? -1 : 0;
  const { length } = to;
  // The commonest are spelt out, because a call for each point costs more than they do.
  if (operate === multiply) { for (let i = 0; i < length; i++) to[i] = a[i & ofA] * b[i & ofB]; }
  else if (operate === add) { for (let i = 0; i < length; i++) to[i] = a[i & ofA] + b[i & ofB]; }
  else if (operate === subtract) {
    for (let i = 0; i < length; i++) {
      to[i] = a[i & ofA] - b[i & ofB];
    }
  } else if (operate === divide) {
    for (let i = 0; i < length; i++) to[i] = a[i & ofA] / b[i & ofB];
  } else if (operate === Math.sin) { for (let i = 0; i < length; i++) to[i] = Math.sin(a[i]); }
  else if (operate === Math.cos) { for (let i = 0; i < length; i++) to[i] = Math.cos(a[i]); }
  else if (operate === Math.exp) { for (let i = 0; i < length; i++) to[i] = Math.exp(a[i]); }
  else for (let i = 0; i < length; i++) to[i] = operate(a[i & ofA], b[i & ofB], c[i & ofC]);
}
