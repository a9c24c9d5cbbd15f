import { InputError } from "../errors.ts";
import { RESERVED_NAMES } from "./formula/compile.ts";
import { namesIn } from "./formula/parse.ts";
import { LIMITS } from "./limits.ts";
import { UNIT_DENSITY } from "./sections/units.ts";
import { didYouMean } from "./suggest.ts";
import { UNIT_NAMES, UNITS_OF_FIELDS, unitValues } from "./units.ts";
import { describe, isTable, mustBe, POSITIVE, readNumber, type Rule } from "./values.ts";

export interface Names {
  /** The entries of [constants]. */
  constants: Record<string, number>;
  /** Those, and the units. */
  known: Record<string, number>;
}

/** Evaluates [constants] and the units, which may use each other in any order. */
export function evaluateConstants(data: Record<string, unknown>): Names {
  const { constants: table = {}, units, fields } = data;
  if (!isTable(table)) throw new InputError(`constants ${mustBe("a table", table)}`);
  const names = Object.keys(table);
  if (names.length > LIMITS.constants) {
    throw new InputError(`constants has ${names.length} entries; the limit is ${LIMITS.constants}`);
  }
  names.forEach(checkName);
  const unitTable = units === undefined ? undefined : checkUnits(units);

  // Every name is present from the start, so that a slip is matched against all of them.
  const known = Object.fromEntries(
    [...unitTable ? UNIT_NAMES : [], ...names].map((name) => [name, NaN]),
  );
  const read = (key: string, value: unknown, waiting: string[], rule?: Rule): number => {
    for (const used of typeof value === "string" ? namesIn(value) : []) {
      if (Object.hasOwn(known, used)) evaluate(used, waiting);
    }
    try {
      return readNumber(value, known, rule);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${key} ${error.message}`);
    }
  };
  const readUnit = (name: string, waiting: string[]): number => {
    const ratio = UNITS_OF_FIELDS.includes(name) && isTable(fields) && fields.frequency_ratio || 1;
    return unitValues(
      read("units.density", unitTable!.density, [...waiting, "units.density"], UNIT_DENSITY),
      read("fields.frequency_ratio", ratio, [...waiting, "fields.frequency_ratio"], POSITIVE),
    )[name];
  };
  const evaluate = (name: string, waiting: string[]): void => {
    if (!Number.isNaN(known[name])) return;
    const isUnit = !Object.hasOwn(table, name);
    if (waiting.includes(name)) {
      const circle = [...waiting.slice(waiting.indexOf(name)), name];
      const key = isUnit ? circle[1] : `constants.${name}`;
      throw new InputError(`${key} depends on itself (${circle.join(" -> ")}); give it a value`);
    }
    known[name] = isUnit
      ? readUnit(name, [...waiting, name])
      : read(`constants.${name}`, table[name], [...waiting, name]);
  };
  for (const name of Object.keys(known)) evaluate(name, []);
  return { constants: Object.fromEntries(names.map((name) => [name, known[name]])), known };
}

/** The units are needed before the sections are read, so a slip in them is caught here. */
function checkUnits(units: unknown): Record<string, unknown> {
  if (!isTable(units)) throw new InputError(`units ${mustBe("the table [units]", units)}`);
  const unknown = Object.keys(units).find((key) => key !== "density");
  if (unknown === undefined) return units;
  throw new InputError(
    `units.${/^[\w-]{1,64}$/.test(unknown) ? unknown : describe(unknown)} is not a setting` +
      (didYouMean(unknown, ["density"]) || "; [units] takes density, from which the rest follows"),
  );
}

function checkName(name: string): void {
  if (!/^\p{L}[\p{L}\d_]*$/u.test(name) || name.length > LIMITS.nameLength) {
    throw new InputError(
      `constants.${describe(name)} is not a name that a formula can use; ` +
        `start with a letter, and go on with up to ${LIMITS.nameLength - 1} letters, digits or _`,
    );
  }
  if (RESERVED_NAMES.has(name)) {
    throw new InputError(
      `constants.${name} already has a meaning in formulas; choose another name`,
    );
  }
}
