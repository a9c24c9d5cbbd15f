import { InputError } from "../errors.ts";
import { namesIn, RESERVED_NAMES } from "./formula.ts";
import { LIMITS } from "./limits.ts";
import { describe, isTable, mustBe, readNumber } from "./values.ts";

/** Evaluates the [constants] table, whose entries may use each other in any order. */
export function evaluateConstants(table: unknown = {}): Record<string, number> {
  if (!isTable(table)) throw new InputError(`constants ${mustBe("a table", table)}`);
  const names = Object.keys(table);
  if (names.length > LIMITS.constants) {
    throw new InputError(`constants has ${names.length} entries; the limit is ${LIMITS.constants}`);
  }
  names.forEach(checkName);

  // Every name is present from the start, so that a slip is matched against all of them.
  const constants = Object.fromEntries(names.map((name) => [name, NaN]));
  const evaluate = (name: string, waiting: string[]): void => {
    if (!Number.isNaN(constants[name])) return;
    if (waiting.includes(name)) {
      const circle = [...waiting.slice(waiting.indexOf(name)), name].join(" -> ");
      throw new InputError(`constants.${name} depends on itself (${circle}); give it a value`);
    }
    const value = table[name];
    for (const used of typeof value === "string" ? namesIn(value) : []) {
      if (Object.hasOwn(table, used)) evaluate(used, [...waiting, name]);
    }
    try {
      constants[name] = readNumber(value, constants);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`constants.${name} ${error.message}`);
    }
  };
  for (const name of names) evaluate(name, []);
  return constants;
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
