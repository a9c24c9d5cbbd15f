import type { Case } from "../case/types.ts";

export interface Difference {
  key: string;
  from: unknown;
  to: unknown;
}

const MOST_SHOWN = 6;

function differences(from: unknown, to: unknown, key: string): Difference[] {
  const isTable = (value: unknown): value is Record<string, unknown> =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (isTable(from) && isTable(to)) {
    return [...new Set([...Object.keys(from), ...Object.keys(to)])]
      .flatMap((name) => differences(from[name], to[name], key ? `${key}.${name}` : name));
  }
  if (Array.isArray(from) && Array.isArray(to) && isTable(from[0])) {
    return from.length === to.length
      ? from.flatMap((item, index) => differences(item, to[index], `${key}.${index}`))
      : [{ key: `the number of ${key}`, from: from.length, to: to.length }];
  }
  // Blanks in a formula mean nothing.
  const text = (value: unknown): string =>
    key.endsWith(".name") ? String(value) : JSON.stringify(value ?? null).replaceAll(" ", "");
  return text(from) === text(to) ? [] : [{ key, from: from ?? null, to: to ?? null }];
}

/** The words of all text in `value`, but for names. */
function wordsOfFormulas(value: unknown): string[] {
  if (typeof value === "string") return value.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? [];
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) =>
    key === "name" ? [] : wordsOfFormulas(item)
  );
}

/** Between the like tables of two cases. A constant counts only if a stored formula there uses it. */
export function caseDifferences(stored: object, c: object): Difference[] {
  const used = new Set(wordsOfFormulas(stored));
  const comparable = ({ constants = {}, ...tables }: Partial<Case>): object => ({
    constants: Object.fromEntries(Object.entries(constants).filter(([name]) => used.has(name))),
    ...tables,
  });
  return differences(comparable(stored), comparable(c), "");
}

/** One a line, for a message. */
export function listDifferences(all: readonly Difference[]): string {
  const show = (value: unknown): string => value === null ? "unset" : JSON.stringify(value);
  const lines = all.slice(0, MOST_SHOWN)
    .map(({ key, from, to }) => `  ${key} is ${show(to)} here, but ${show(from)} in the store`);
  if (all.length > MOST_SHOWN) lines.push(`  and ${all.length - MOST_SHOWN} more`);
  return lines.join("\n");
}
