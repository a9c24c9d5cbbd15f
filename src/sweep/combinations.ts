import { createHash } from "node:crypto";
import { InputError } from "../errors.ts";
import type { Combination } from "./types.ts";

const MOST_MEMBERS = 10_000;
const LONGEST_NAME = 100;

/** Every combination of `KEY=V1,V2,…` flags, with the last key varying fastest. */
export function listCombinations(vary: readonly string[]): Combination[] {
  let rows: [string, string][][] = [[]];
  for (const flag of vary) {
    const [key, values] = parseVary(flag);
    if (rows[0].some(([earlier]) => earlier === key)) {
      throw new InputError(`--vary ${key} is given twice; list all its values in one flag`);
    }
    if (rows.length * values.length > MOST_MEMBERS) {
      throw new InputError(`a sweep has at most ${MOST_MEMBERS} members; vary fewer values`);
    }
    rows = rows.flatMap((row) => values.map((value): typeof row => [...row, [key, value]]));
  }
  return rows.map((row) => ({ name: nameOf(row), values: Object.fromEntries(row) }));
}

function parseVary(flag: string): [string, string[]] {
  const [, key, list] = /^((?:"[^"]*"|'[^']*'|[^="'])+)=(.*)$/s.exec(flag) ?? [];
  if (!key?.trim()) {
    throw new InputError(
      `--vary takes KEY=V1,V2,…, such as constants.k=0.3,0.4, not ${JSON.stringify(flag)}`,
    );
  }
  const values = splitValues(list);
  const twice = values.find((value, index) => values.indexOf(value) !== index);
  if (values.includes("")) throw new InputError(`--vary ${key} has an empty value; fill it in`);
  if (twice) throw new InputError(`--vary ${key} lists ${twice} twice; leave one out`);
  return [key.trim(), values];
}

/** A comma inside brackets or quotes belongs to its value: `[8,8],[16,16]` is two values. */
function splitValues(list: string): string[] {
  const values = [""];
  let depth = 0;
  for (const [token] of list.matchAll(/"(?:\\.|[^"\\])*"|'[^']*'|./gs)) {
    if (/^[[{(]$/.test(token)) depth++;
    if (/^[\]})]$/.test(token)) depth--;
    if (token === "," && depth === 0) values.push("");
    else values[values.length - 1] += token;
  }
  return values.map((value) => value.trim());
}

/**
 * A folder name such as "k=0.3,method.order=20" that depends on the values alone, so that a longer
 * sweep finds the members of a shorter one. A text that a path, an address or a case-blind file
 * system would not keep apart from others is simplified, and the name then ends in a digest.
 */
function nameOf(row: [string, string][]): string {
  const pairs = row.toSorted(([a], [b]) => a < b ? -1 : 1);
  const plain = (text: string): string =>
    text.replace(/[^\w.-]+|\.{2,}/g, "_").replace(/^_+|[_.]+$/g, "");
  const short = (key: string): string => key.replace(/^constants\./, "");
  const exact = pairs.map(([key, value]) => `${short(key)}=${value}`).join(",");
  const name = pairs.map(([key, value]) => `${plain(short(key))}=${plain(value).toLowerCase()}`)
    .join(",").replace(/^\W/, "_$&");
  if (name === exact && name.length <= LONGEST_NAME) return name;
  const digest = createHash("sha256").update(JSON.stringify(pairs)).digest("hex");
  return `${name.slice(0, LONGEST_NAME)}-${digest.slice(0, 10)}`;
}
