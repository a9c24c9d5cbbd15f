// Arithmetic on vectors, written as text in the program. It rounds as the same JavaScript would.
import type { Vector } from "../language/syntax.ts";
import * as v from "../language/vector.ts";

/** By rising precedence. */
const OPERATORS: Record<string, (a: Vector, b: Vector) => Vector>[] = [
  { "<": v.less, ">": (a, b) => v.less(b, a), "==": v.equal },
  { "+": v.add, "-": v.subtract },
  { "*": v.multiply, "/": v.divide },
];

const FUNCTIONS: Record<string, (a: Vector, b: Vector) => Vector> = {
  sqrt: v.squareRoot,
  abs: v.absolute,
  trunc: v.truncate,
  min: v.smaller,
  max: v.larger,
};

/**
 * The pieces of a template, with `values` between them. It knows numbers, brackets, + - * /,
 * `a < b ? c : d` with < > or ==, and the functions above.
 */
export function parseFormula(pieces: readonly string[], values: Vector[]): Vector {
  const tokens = pieces.flatMap((piece, i): (string | Vector)[] => [
    ...piece.match(/\d[\d.]*(e-?\d+)?|[a-z]+|==|\S/g) ?? [],
    ...values.slice(i, i + 1),
  ]);
  let place = 0;
  const fail = (): never => {
    throw new SyntaxError(`token ${place} of the formula ${pieces.join("…")}`);
  };
  const accept = (token: string): boolean => tokens[place] === token && ++place > 0;
  const upTo = (token: string): Vector => {
    const value = choice();
    return accept(token) ? value : fail();
  };

  function choice(): Vector {
    const first = chain(0);
    return accept("?") ? v.select(first, upTo(":"), choice()) : first;
  }

  function chain(level: number): Vector {
    if (level === OPERATORS.length) return single();
    let value = chain(level + 1);
    for (;;) {
      const sign = Object.keys(OPERATORS[level]).find(accept);
      if (!sign) return value;
      value = OPERATORS[level][sign](value, chain(level + 1));
    }
  }

  function single(): Vector {
    const token = tokens[place++] ?? fail();
    if (typeof token !== "string") return token;
    if (token === "-") return v.negate(single());
    if (token === "(") return upTo(")");
    if (/^\d/.test(token)) return v.constant(Number(token));
    if (!Object.hasOwn(FUNCTIONS, token) || !accept("(")) fail();
    const first = upTo(FUNCTIONS[token].length === 2 ? "," : ")");
    return FUNCTIONS[token](first, FUNCTIONS[token].length === 2 ? upTo(")") : first);
  }

  const value = choice();
  return place === tokens.length ? value : fail();
}
