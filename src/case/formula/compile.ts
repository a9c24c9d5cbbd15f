// From a formula's syntax tree to an expression over a fixed set of functions: it runs no code.
import type jsep from "jsep";
import { InputError } from "../../errors.ts";
import { didYouMean } from "../suggest.ts";
import { UNIT_NAMES } from "../units.ts";
import { call, type Expression, type Variable } from "./expression.ts";
import { COMPARISONS, FUNCTIONS, OPERATORS, PREFIXES, RESERVED_FUNCTIONS } from "./functions.ts";
import { BRACKET, GRAMMAR, parse } from "./parse.ts";

/** The names that a formula may use. */
export interface Scope {
  constants: Record<string, number>;
  /** How many of x, y and z exist. */
  dimensions: number;
  /** Those of t, v_x, v_y and v_z that exist. */
  variables?: readonly Variable[];
}

export const COORDINATES = ["x", "y", "z"] as const;
export const VELOCITIES = ["v_x", "v_y", "v_z"] as const;

const NUMBERS = new Map([["pi", Math.PI], ["e", Math.E]]);

/** Names that a constant cannot take. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set([
  ...COORDINATES,
  ...NUMBERS.keys(),
  ...RESERVED_FUNCTIONS.keys(),
  ...["true", "false", "null", "this"],
]);

/** What other programs call a function, and what to write here. */
const INSTEAD: [RegExp, string][] = [
  [/^rand/i, "write noise(1): a value in [-1, 1) for each cell, with the seed 1"],
  [/^(?:step|heaviside|where|ifelse|piecewise)$/i, "write if(x > 0, 1, 0)"],
  [/^erfc$/, "write 1 - erf(…)"],
];

/** Throws an InputError whose message says what is wrong, and leaves where to the caller. */
export function compileFormula(text: string, scope: Scope): Expression {
  return compile(parse(text), scope);
}

function compile(expression: jsep.Expression, scope: Scope): Expression {
  const node = expression as jsep.CoreExpression;
  switch (node.type) {
    case "Literal":
      if (typeof node.value === "number") return node.value;
      break;
    case "Identifier":
      return compileName(node.name, scope);
    case "UnaryExpression":
      return call(PREFIXES.get(node.operator)!, compile(node.argument, scope));
    case "BinaryExpression":
      return compileOperator(node, scope);
    case "CallExpression":
      if (node.callee.type === "Identifier") {
        const terms = node.arguments.map((argument) => compile(argument, scope));
        return compileCall((node.callee as jsep.Identifier).name, terms, scope);
      }
      break;
  }
  throw new InputError(`a * is missing, or a comma stands for the decimal mark; ${GRAMMAR}`);
}

function compileOperator(node: jsep.BinaryExpression, scope: Scope): Expression {
  const { operator, left, right } = node;
  if (operator === "**" && left.type === "UnaryExpression") {
    const { operator: prefix, argument } = left as jsep.UnaryExpression;
    return call(PREFIXES.get(prefix)!, compile({ ...node, left: argument }, scope));
  }
  // Either would be read as in C, which is not what it looks like.
  if (COMPARISONS.has(operator)) {
    if ([left, right].some((side) => COMPARISONS.has(side.operator as string))) {
      throw new InputError("comparisons cannot be chained; write a < x && x < b");
    }
    if (left.operator === "!") throw new InputError("! needs a bracket here; write !(a < b)");
  }
  return call(OPERATORS.get(operator)!, compile(left, scope), compile(right, scope));
}

function compileName(name: string, scope: Scope): Expression {
  const { constants, dimensions } = scope;
  const isVariable = scope.variables?.includes(name as Variable);
  if (Object.hasOwn(constants, name)) {
    if (!isVariable) return constants[name];
    throw new InputError(
      `${name} is the ${name === "t" ? "time" : "velocity"} here; rename constants.${name}`,
    );
  }
  const axis = COORDINATES.indexOf(name as "x");
  if (isVariable || (axis >= 0 && axis < dimensions)) return name as Variable;
  const number = NUMBERS.get(name);
  if (number !== undefined) return number;
  throw new InputError(whyUndefined(name, scope));
}

function whyUndefined(name: string, { constants, dimensions, variables = [] }: Scope): string {
  if (COORDINATES.includes(name as "x")) {
    return dimensions === 0
      ? `only densities, velocities, temperatures, fields and other profiles may depend on ${name}`
      : `the box has no ${name}, only ${COORDINATES.slice(0, dimensions).join(" and ")}; ` +
        "see domain.length";
  }
  if (name === "t") {
    return "t means nothing here; only [applied], a species' acceleration and sources, and " +
      "the potential of a wall may depend on time";
  }
  if (VELOCITIES.includes(name as "v_x")) {
    return `only the formula of a [species.distribution] may depend on ${name}`;
  }
  if (UNIT_NAMES.includes(name)) {
    return `${name} needs a [units] table, with the density in m^-3 that 1 stands for`;
  }
  if (FUNCTIONS.has(name)) return `${name} is a function; write ${name}(…)`;
  const known = [
    ...Object.keys(constants),
    ...name.length > 1 ? NUMBERS.keys() : [],
    ...name.length > 1 ? variables : [],
  ];
  return `"${name}" is not defined${didYouMean(name, known) || "; add it to [constants]"}`;
}

function compileCall(name: string, terms: Expression[], scope: Scope): Expression {
  if (name === BRACKET) {
    if (terms.length === 1) return terms[0];
    throw new InputError("a bracket must hold one expression, with . as the decimal mark");
  }
  const known = FUNCTIONS.get(name);
  if (!known) throw new InputError(whyNoFunction(name, scope));
  const { operate, arguments: count, takesMore } = known;
  if (terms.length < count || (terms.length > count && !takesMore)) {
    throw new InputError(
      `${name} takes ${count} argument${count > 1 ? "s" : ""}, not ${terms.length}`,
    );
  }
  if (name === "noise") {
    if (scope.dimensions === 0 || typeof terms[0] !== "number") {
      throw new InputError("noise belongs in a profile, and takes a fixed seed, as in noise(1)");
    }
    return call(operate, terms[0], "cell");
  }
  return takesMore ? terms.reduce((a, b) => call(operate, a, b)) : call(operate, ...terms);
}

function whyNoFunction(name: string, { constants }: Scope): string {
  if (Object.hasOwn(constants, name) || RESERVED_NAMES.has(name) || name === "t") {
    return `${name} is not a function; write ${name}*(…) to multiply`;
  }
  const instead = INSTEAD.find(([pattern]) => pattern.test(name))?.[1];
  const known = [...FUNCTIONS.keys()];
  const mend = instead ? `; ${instead}` : didYouMean(name === "ln" ? "log" : name, known);
  return `"${name}" is not a function${mend || `; there are ${known.join(", ")}`}`;
}
