// Readers of single values. Each throws an InputError with the part of a sentence after the key.
import { InputError } from "../errors.ts";
import type { Profile } from "./formula.ts";
import { compileFormula, type Scope } from "./formula/compile.ts";
import type { Expression } from "./formula/expression.ts";
import { withPlainSpaces } from "./formula/parse.ts";
import { LIMITS } from "./limits.ts";
import { didYouMean } from "./suggest.ts";

/** What a number must satisfy, and the words for it. */
export interface Rule {
  wanted: string;
  holds: (value: number) => boolean;
}

export const ANY: Rule = { wanted: "a finite number", holds: () => true };
export const POSITIVE: Rule = { wanted: "a positive number", holds: (value) => value > 0 };
export const NOT_NEGATIVE: Rule = { wanted: "0 or more", holds: (value) => value >= 0 };

export function wholeNumber(least: number, most: number): Rule {
  return {
    wanted: `a whole number from ${least} to ${most}`,
    holds: (value) => Number.isInteger(value) && value >= least && value <= most,
  };
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) &&
    !(value instanceof Date);
}

/** A short form of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (Array.isArray(value)) return "a list";
  if (value instanceof Date) return "a date";
  if (typeof value === "function") return "a function";
  return isTable(value) ? "a table" : String(value);
}

export function mustBe(wanted: string, value: unknown): string {
  return value === undefined
    ? `is missing; give ${wanted}`
    : `must be ${wanted}, not ${describe(value)}`;
}

/** A number, or a formula: evaluated if it depends on no variable, else kept as text. */
export function readProfile(value: unknown, scope: Scope, rule: Rule = ANY): Profile {
  if (typeof value !== "number" && typeof value !== "string") {
    throw new InputError(mustBe(`${rule.wanted} or a formula in quotes`, value));
  }
  const term = typeof value === "number" ? value : compile(value, scope);
  if (typeof term !== "number") return withPlainSpaces(value as string);
  // Adding 0 turns -0 into 0, which is all that JSON keeps of it.
  if (Number.isFinite(term) && rule.holds(term)) return term + 0;
  throw new InputError(
    mustBe(rule.wanted, value) + (typeof value === "string" ? ` = ${term}` : ""),
  );
}

export function readNumber(value: unknown, constants: Scope["constants"], rule?: Rule): number {
  return readProfile(value, { constants, dimensions: 0 }, rule) as number;
}

export function readChoice<T extends string>(value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const wanted = choices.map((choice) => `"${choice}"`).join(" or ");
  throw new InputError(
    mustBe(wanted, value) + (typeof value === "string" ? didYouMean(value, choices) : ""),
  );
}

export function readFlag(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new InputError(mustBe("true or false, without quotes", value));
}

export function readName(value: unknown): string {
  if (
    typeof value === "string" && value.trim() !== "" && value.length <= LIMITS.nameLength &&
    !/\p{Cc}/u.test(value)
  ) return value;
  throw new InputError(mustBe(`one line of text, of 1 to ${LIMITS.nameLength} characters`, value));
}

function compile(formula: string, scope: Scope): Expression {
  try {
    return compileFormula(formula, scope);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`has a bad formula, ${describe(formula)}: ${error.message}`);
  }
}
