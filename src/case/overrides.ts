// `--set KEY=VALUE`: changes to the data of a case, made before it is checked.
import { parse } from "smol-toml";
import { InputError } from "../errors.ts";
import { namesIn } from "./formula/parse.ts";
import { withPlainSpacesBetweenValues } from "./read.ts";
import { LIMITS } from "./limits.ts";
import { didYouMean } from "./suggest.ts";
import { describe, isTable } from "./values.ts";

type Table = Record<string, unknown>;

interface Override {
  key: string;
  path: string[];
  value: unknown;
}

/** Settings of the case that cannot stand beside a new value of another key in their table. */
const DISPLACED = new Map([
  ["time.cfl", ["step"]],
  ["time.step", ["cfl"]],
  ["method.convection", ["integrator", "space_order", "grid_damping", "field_damping"]],
]);

const SEGMENT = /"([^"]*)"|'([^']*)'|\[(\d+)\]|([^.[\]"'\s]+)/g;
const ASSIGNMENT = /^((?:"[^"]*"|'[^']*'|[^="'])+)=(.*)$/s;

/** A changed copy of `data`. Later overrides win over earlier ones. */
export function applyOverrides(data: Table, assignments: readonly string[]): Table {
  const overrides = assignments.map(parseOverride);
  let result = data;
  for (const { path, value } of overrides) result = withoutDisplaced(result, path, value);
  for (const { key, path, value } of overrides) result = assign(result, path, value, key) as Table;
  for (const { path } of overrides) checkEffect(path, data, result);
  return result;
}

function parseOverride(assignment: string): Override {
  const [, key, text] = ASSIGNMENT.exec(assignment)?.map((part) => part.trim()) ?? [];
  if (!key || !text || !/^(?:_|\._)+$/.test(key.replace(SEGMENT, "_")) || key.length > 200) {
    throw new InputError(`--set takes KEY=VALUE, such as time.end=10, not ${describe(assignment)}`);
  }
  const path = [...key.matchAll(SEGMENT)].map((match) => match.slice(1).join(""));
  return { key, path, value: parseValue(key, text) };
}

function parseValue(key: string, text: string): unknown {
  try {
    const { value, ...others } = parse(withPlainSpacesBetweenValues(`value = ${text}`), {
      maxDepth: LIMITS.tomlNesting,
    });
    if (Object.keys(others).length === 0) return value;
  } catch {
    // A shell strips quotes, so a bare word or formula counts as text.
    if (!/^[["'{]/.test(text)) return text;
  }
  throw new InputError(
    `--set ${key}: ${describe(text)} is not a TOML value; ` +
      `keep the shell from taking its quotes, as in --set 'domain.length=["2*pi"]'`,
  );
}

function withoutDisplaced(data: Table, path: string[], value: unknown): Table {
  const displaced = DISPLACED.get(path.join("."));
  const table = data[path[0]];
  if (!displaced || !isTable(table) || table[path[1]] === value) return data;
  const kept = Object.entries(table).filter(([key]) => !displaced.includes(key));
  return { ...data, [path[0]]: Object.fromEntries(kept) };
}

function assign(holder: unknown, path: string[], value: unknown, key: string): unknown {
  if (path.length === 0) return value;
  const [first, ...rest] = path;
  if (Array.isArray(holder)) {
    const names = holder.map((entry) => isTable(entry) ? entry.name : undefined);
    const index = names.includes(first) ? names.indexOf(first) : Number(/^\d+$/.exec(first)?.[0]);
    if (index < holder.length) return holder.with(index, assign(holder[index], rest, value, key));
    // The only table of a list needs no index.
    if (holder.length === 1 && isTable(holder[0]) && Number.isNaN(index) && rest.length === 0) {
      return [assign(holder[0], path, value, key)];
    }
    const entries = names.map((name, place) => typeof name === "string" ? name : String(place));
    throw new InputError(
      `--set ${key}: the list has no entry "${first}"` +
        (didYouMean(first, names.filter((name) => typeof name === "string")) ||
          `; it has ${entries.slice(0, 10).join(", ") || "none"}`),
    );
  }
  if (/^\d+$/.test(first)) {
    throw new InputError(`--set ${key}: the case has no list there; set the whole list, in [ ]`);
  }
  const table = isTable(holder) ? holder : {};
  const current = Object.hasOwn(table, first) ? table[first] : undefined;
  return { ...table, [first]: assign(current, rest, value, key) };
}

/** An override that changes nothing would give the old run under the belief that it is a new one. */
function checkEffect([section, key]: string[], before: Table, after: Table): void {
  if (key === undefined) return;
  const constants = isTable(before.constants) ? Object.keys(before.constants) : [];
  if (section === "constants" && !constants.includes(key) && !mentions(after, key, 0)) {
    throw new InputError(
      `--set constants.${key}: the case has no such constant` +
        (didYouMean(key, constants) || `; it has ${constants.join(", ") || "none"}`),
    );
  }
  const species = Array.isArray(after.species) ? after.species : [];
  if (
    section === "method" && ["order", "basis", "filter"].includes(key) && species.length > 0 &&
    species.every((one) => isTable(one) && one[key] !== undefined)
  ) {
    throw new InputError(
      `--set method.${key} has no effect, because every species sets its own; ` +
        `use --set species.NAME.${key}`,
    );
  }
}

function mentions(value: unknown, name: string, depth: number): boolean {
  if (typeof value === "string") return namesIn(value).includes(name);
  if (typeof value !== "object" || value === null || depth > LIMITS.tomlNesting) return false;
  return Object.values(value).some((entry) => mentions(entry, name, depth + 1));
}
