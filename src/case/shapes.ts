// Readers of lists and tables. They go on past a bad value, so that one message lists them all.
import { InputError } from "../errors.ts";
import { didYouMean } from "./suggest.ts";
import { describe, isTable, mustBe } from "./values.ts";

/** Something wrong with a case: the key, and the rest of the sentence. */
export interface Problem {
  path: (string | number)[];
  message: string;
}

/** Gives the checked value, or throws an InputError with the part of a sentence after the key. */
export type Reader<T> = (given: unknown) => T;

/** A reader for each key of a table. */
export type Readers<T> = { [Key in keyof Required<T>]: Reader<T[Key]> };

/** What is wrong inside a list or a table. */
export class Problems extends InputError {
  constructor(readonly list: Problem[]) {
    super(list[0].message);
  }
}

export function optional<T>(read: Reader<T>): Reader<T | undefined> {
  return (given) => given === undefined ? undefined : read(given);
}

export function withDefault<T>(read: Reader<T>, fallback: unknown): Reader<T> {
  return (given = fallback) => read(given);
}

export function list<T>(read: Reader<T>, least: number, most: number, wanted: string): Reader<T[]> {
  return (given) => {
    if (!Array.isArray(given)) throw new InputError(mustBe(wanted, given));
    if (given.length < least || given.length > most) {
      throw new InputError(`must be ${wanted}, not a list of ${given.length}`);
    }
    const problems: Problem[] = [];
    const entries = Array.from(given, (entry, index) => attempt(read, entry, index, problems));
    if (problems.length > 0) throw new Problems(problems);
    return entries as T[];
  };
}

/** `homes` says which table each key belongs in, for the message on a misplaced one. */
export function table<T>(
  header: string,
  readers: Readers<T>,
  homes: ReadonlyMap<string, string>,
): Reader<T> {
  const known = Object.keys(readers);
  return (given) => {
    if (!isTable(given)) throw new InputError(mustBe(`the table ${header}`, given));
    const unknown = Object.keys(given).filter((key) => !known.includes(key));
    const problems = unknown.slice(0, 100).map((key): Problem => {
      const mend = homes.has(key)
        ? ` here; it belongs in ${homes.get(key)}`
        : didYouMean(key, known) || `; ${header} takes ${known.join(", ")}`;
      const path = [/^[\w-]{1,64}$/.test(key) ? key : describe(key)];
      return { path, message: `is not a setting${mend}` };
    });
    // A slip in a key would also be reported as the intended key missing.
    if (problems.length > 0) throw new Problems(problems);
    const entries = Object.entries<Reader<unknown>>(readers)
      .map(([key, read]) => [key, attempt(read, given[key], key, problems)]);
    if (problems.length > 0) throw new Problems(problems);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
}

function attempt<T>(
  read: Reader<T>,
  given: unknown,
  key: string | number,
  problems: Problem[],
): T | undefined {
  try {
    return read(given);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const inner = error instanceof Problems ? error.list : [{ path: [], message: error.message }];
    for (const { path, message } of inner) problems.push({ path: [key, ...path], message });
  }
}
