// Formulas are parsed and turned into closures over a fixed set of functions: they run no code.
import jsep from "jsep";
import { InputError } from "../errors.ts";
import { LIMITS } from "./limits.ts";
import { didYouMean } from "./suggest.ts";

/** A number, or the text of a formula of the constants and x, y, z. */
export type Profile = number | string;

export type ProfileFunction = (x: number, y: number, z: number) => number;

/** A part of a formula; one that does not depend on position is folded to its value. */
export type Term = number | ProfileFunction;

/** The names that a formula may use. */
export interface Scope {
  constants: Record<string, number>;
  /** How many of x, y and z exist. */
  dimensions: number;
}

type Unary = (a: number) => number;
type Binary = (a: number, b: number) => number;

const COORDINATES = new Map<string, ProfileFunction>([
  ["x", (x) => x],
  ["y", (_x, y) => y],
  ["z", (_x, _y, z) => z],
]);

const NUMBERS = new Map([["pi", Math.PI], ["e", Math.E]]);

const UNARY_FUNCTIONS = new Map<string, Unary>([
  ...([
    "abs",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "cbrt",
    "ceil",
    "cos",
    "cosh",
    "exp",
    "floor",
    "log",
    "log10",
    "round",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
  ] as const).map((name): [string, Unary] => [name, Math[name]]),
  ["sech", (a) => 1 / Math.cosh(a)],
]);

const BINARY_FUNCTIONS = new Map<string, Binary>([
  ["atan2", Math.atan2],
  ["hypot", Math.hypot],
  ["max", Math.max],
  ["min", Math.min],
  ["mod", (a, b) => a - b * Math.floor(a / b)],
  ["pow", Math.pow],
]);

/** These take two arguments or more. */
const VARIADIC = new Set(["hypot", "max", "min"]);

const OPERATORS = new Map<string, Binary>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["**", Math.pow],
]);

/** Stands before a bracket, which jsep would otherwise drop: (-x)^2 is not -x^2. */
const BRACKET = "$";

const GRAMMAR = "use numbers, names, + - * / ^, brackets and functions such as sin(x)";

/** Names that a constant cannot take. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set([
  ...COORDINATES.keys(),
  ...NUMBERS.keys(),
  ...UNARY_FUNCTIONS.keys(),
  ...BINARY_FUNCTIONS.keys(),
  ...["true", "false", "null", "this"],
]);

/** The value of a checked case's profile at any point. */
export function compileProfile(
  profile: Profile,
  constants: Record<string, number>,
): ProfileFunction {
  const scope = { constants, dimensions: 3 };
  return asFunction(typeof profile === "number" ? profile : compileFormula(profile, scope));
}

/** Throws an InputError whose message says what is wrong, and leaves where to the caller. */
export function compileFormula(text: string, scope: Scope): Term {
  return compile(parse(text), scope);
}

/** The words of a formula that may name a constant. */
export function namesIn(text: string): string[] {
  return text.match(/(?<![\p{L}\d_.])\p{L}[\p{L}\d_]*/gu) ?? [];
}

function parse(text: string): jsep.Expression {
  if (text.trim() === "") throw new InputError("it is empty");
  if (text.length > LIMITS.formulaLength) {
    throw new InputError(
      `it has more than ${LIMITS.formulaLength} characters; move parts of it to [constants]`,
    );
  }
  const foreign = /[^\p{L}\d_.,+\-*/^() \t\r\n]/u.exec(text);
  if (foreign) throw new InputError(`${JSON.stringify(foreign[0])} has no meaning; ${GRAMMAR}`);
  let depth = 0;
  for (const character of text) {
    depth += Number(character === "(") - Number(character === ")");
    if (depth > LIMITS.formulaNesting) {
      throw new InputError(`its brackets nest more than ${LIMITS.formulaNesting} deep`);
    }
  }
  // jsep would read max(1 2) as max(1, 2).
  if (/[\p{L}\d_.)]\s+[\p{L}\d_.]|\)\s*[\p{L}\d_.(]/u.test(text)) {
    throw new InputError(`a * is missing between two terms; ${GRAMMAR}`);
  }
  try {
    // The text as typed is parsed first, so that a syntax error counts the user's characters.
    jsep(text);
    return jsep(text.replaceAll("^", "**").replace(/(?<=(?:^|[-+*/,(])\s*)\(/g, `${BRACKET}(`));
  } catch (error) {
    const { message } = error as Error;
    const cause = message.startsWith("Variable names cannot start") ? "a * is missing" : message;
    throw new InputError(`${cause[0].toLowerCase()}${cause.slice(1)}; ${GRAMMAR}`);
  }
}

function compile(expression: jsep.Expression, scope: Scope): Term {
  const node = expression as jsep.CoreExpression;
  switch (node.type) {
    case "Literal":
      if (typeof node.value === "number") return node.value;
      break;
    case "Identifier":
      return compileName(node.name, scope);
    case "UnaryExpression":
      return applySign(node.operator, compile(node.argument, scope));
    case "BinaryExpression": {
      if (node.operator === "**" && node.left.type === "UnaryExpression") {
        const { operator, argument } = node.left as jsep.UnaryExpression;
        return applySign(operator, compile({ ...node, left: argument }, scope));
      }
      const operate = OPERATORS.get(node.operator);
      if (operate) return combine(operate, compile(node.left, scope), compile(node.right, scope));
      break;
    }
    case "CallExpression":
      if (node.callee.type === "Identifier") {
        const terms = node.arguments.map((argument) => compile(argument, scope));
        return compileCall((node.callee as jsep.Identifier).name, terms, scope);
      }
      break;
  }
  throw new InputError(`a * is missing, or a comma stands for the decimal mark; ${GRAMMAR}`);
}

function compileName(name: string, { constants, dimensions }: Scope): Term {
  if (Object.hasOwn(constants, name)) return constants[name];
  const number = NUMBERS.get(name);
  if (number !== undefined) return number;
  const axes = [...COORDINATES.keys()].slice(0, dimensions);
  const coordinate = COORDINATES.get(name);
  if (coordinate && axes.includes(name)) return coordinate;
  if (coordinate) {
    throw new InputError(
      dimensions === 0
        ? `only densities, velocities, temperatures and fields may depend on ${name}`
        : `the box has no ${name}, only ${axes.join(" and ")}; see domain.length`,
    );
  }
  if (RESERVED_NAMES.has(name)) throw new InputError(`${name} is a function; write ${name}(…)`);
  const known = [...Object.keys(constants), ...(name.length > 1 ? NUMBERS.keys() : [])];
  throw new InputError(
    `"${name}" is not defined${didYouMean(name, known) || "; add it to [constants]"}`,
  );
}

function compileCall(name: string, terms: Term[], { constants }: Scope): Term {
  if (name === BRACKET) {
    if (terms.length === 1) return terms[0];
    throw new InputError("a bracket must hold one expression, with . as the decimal mark");
  }
  const unary = UNARY_FUNCTIONS.get(name);
  if (unary) {
    if (terms.length !== 1) throw new InputError(`${name} takes 1 argument, not ${terms.length}`);
    return apply(unary, terms[0]);
  }
  const binary = BINARY_FUNCTIONS.get(name);
  if (binary) {
    if (terms.length < 2 || (terms.length > 2 && !VARIADIC.has(name))) {
      throw new InputError(`${name} takes 2 arguments, not ${terms.length}`);
    }
    return terms.reduce((a, b) => combine(binary, a, b));
  }
  if (Object.hasOwn(constants, name) || RESERVED_NAMES.has(name)) {
    throw new InputError(`${name} is not a function; write ${name}*(…) to multiply`);
  }
  const known = [...UNARY_FUNCTIONS.keys(), ...BINARY_FUNCTIONS.keys()];
  const mend = didYouMean(name === "ln" ? "log" : name, known);
  throw new InputError(`"${name}" is not a function${mend || `; there are ${known.join(", ")}`}`);
}

function applySign(sign: string, term: Term): Term {
  return sign === "-" ? apply((a) => -a, term) : term;
}

function apply(operate: Unary, a: Term): Term {
  return typeof a === "number" ? operate(a) : (x, y, z) => operate(a(x, y, z));
}

function combine(operate: Binary, a: Term, b: Term): Term {
  if (typeof a === "number") {
    return typeof b === "number" ? operate(a, b) : (x, y, z) => operate(a, b(x, y, z));
  }
  if (typeof b === "number") return (x, y, z) => operate(a(x, y, z), b);
  return (x, y, z) => operate(a(x, y, z), b(x, y, z));
}

function asFunction(term: Term): ProfileFunction {
  return typeof term === "number" ? () => term : term;
}
