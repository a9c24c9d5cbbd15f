// The readers from which each section of a case file declares its keys.
import type { Profile } from "./formula.ts";
import { type Scope, VELOCITIES } from "./formula/compile.ts";
import { list, type Reader, type Readers, table } from "./shapes.ts";
import { ANY, readChoice, readNumber, readProfile, type Rule } from "./values.ts";

/** The readers that depend on the case being read. */
export interface Keys {
  /** A number, or a formula of the constants. */
  number(rule?: Rule): Reader<number>;
  /** A number, or a formula of the constants and the position. */
  profile(rule?: Rule): Reader<Profile>;
  /** The same, and of the time. */
  evolving(rule?: Rule): Reader<Profile>;
  /** A number, or a formula of the constants and the time alone. */
  ofTime(rule?: Rule): Reader<Profile>;
  /** A number, or a formula of the constants, the position and the velocity. */
  ofPhaseSpace(): Reader<Profile>;
  /** A table that messages call by `header`. */
  section<T>(header: string, readers: Readers<T>): Reader<T>;
  /** The table of the whole case. */
  root<T>(readers: Readers<T>): Reader<T>;
}

export function createKeys(scope: Scope, constants: string[]): Keys {
  const homes = new Map(constants.map((name) => [name, "[constants]"]));
  return {
    number: (rule = ANY) => (given) => readNumber(given, scope.constants, rule),
    profile: (rule = ANY) => (given) => readProfile(given, scope, rule),
    evolving: (rule = ANY) => (given) => readProfile(given, { ...scope, variables: ["t"] }, rule),
    ofTime: (rule = ANY) => (given) =>
      readProfile(given, { ...scope, dimensions: 0, variables: ["t"] }, rule),
    ofPhaseSpace: () => (given) => readProfile(given, { ...scope, variables: VELOCITIES }),
    section(header, readers) {
      for (const key of Object.keys(readers)) homes.set(key, header);
      return table(header, readers, homes);
    },
    root: (readers) => table("a case", readers, homes),
  };
}

export function choice<T extends string>(...choices: T[]): Reader<T> {
  return (given) => readChoice(given, choices);
}

export function perAxis<T>(entry: Reader<T>, kind: "space" | "velocity"): Reader<T[]> {
  return list(entry, 1, 3, `a list in [ ], one entry for each of 1 to 3 ${kind} dimensions`);
}

/** One value for all velocity axes, or a list with one for each. */
export function oneOrPerAxis<T>(entry: Reader<T>): Reader<T | T[]> {
  return (given) => Array.isArray(given) ? perAxis(entry, "velocity")(given) : entry(given);
}

export function threeComponents<T>(entry: Reader<T>): Reader<T[]> {
  return list(entry, 3, 3, "a list of three components, such as [0, 0, 1]");
}

export function tables<T>(
  entry: Reader<T>,
  least: number,
  most: number,
  header: string,
): Reader<T[]> {
  return list(entry, least, most, `${least} to ${most} tables, each headed ${header}`);
}
