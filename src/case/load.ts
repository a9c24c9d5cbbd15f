import { InputError } from "../errors.ts";
import { completeDraft } from "./complete.ts";
import { evaluateConstants } from "./constants.ts";
import { applyOverrides } from "./overrides.ts";
import { readCaseData } from "./read.ts";
import { readDraft } from "./schema.ts";
import { type Problem, Problems } from "./shapes.ts";
import type { Case } from "./types.ts";
import { describe, isTable } from "./values.ts";

export { readCaseData };

export interface LoadOptions {
  /** Overrides such as "time.end=10" or "species.electrons.mass=2", as `--set` takes them. */
  set?: readonly string[];
}

export interface BuildOptions extends LoadOptions {
  /** What messages call the case. The default is the `name` in the data, or "case". */
  name?: string;
}

const PROBLEMS_SHOWN = 8;

/** Reads and checks a TOML file, or the shipped case of that name. Throws an InputError. */
export async function loadCase(source: string, { set }: LoadOptions = {}): Promise<Case> {
  return buildCase(await readCaseData(source), { name: source, set });
}

/** Checks data with the keys of a case file, and fills in defaults. Throws an InputError. */
export function buildCase(data: unknown, options: BuildOptions = {}): Case {
  if (!isTable(data)) {
    throw new InputError(`${options.name ?? "case"}: a case is a table, not ${describe(data)}`);
  }
  const { name: ownName, ...settings } = data;
  const name = options.name ?? (typeof ownName === "string" ? ownName : "case");
  try {
    return { name, ...check(applyOverrides(settings, options.set ?? [])) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.message.split("\n").map((line) => `${name}: ${line}`).join("\n"));
  }
}

function check(data: Record<string, unknown>): Omit<Case, "name"> {
  const names = evaluateConstants(data);
  const length = isTable(data.domain) ? data.domain.length : undefined;
  const dimensions = Array.isArray(length) && length.length > 0 ? length.length : 3;
  try {
    return completeDraft(readDraft(data, names, dimensions));
  } catch (error) {
    if (!(error instanceof Problems)) throw error;
    const lines = error.list.slice(0, PROBLEMS_SHOWN).map((problem) => sentence(problem, data));
    if (error.list.length > lines.length) lines.push("and more");
    throw new InputError(lines.join("\n"));
  }
}

/** Names the key as `--set` would take it, with a species by its name where that is plain. */
function sentence({ path, message }: Problem, data: Record<string, unknown>): string {
  const [section, index] = path;
  const species = section === "species" && Array.isArray(data.species) && typeof index === "number"
    ? data.species[index]
    : undefined;
  const name = isTable(species) ? species.name : undefined;
  const isPlain = typeof name === "string" && /^\p{L}[\p{L}\d_+-]{0,63}$/u.test(name);
  return `${(isPlain ? path.with(1, name) : path).join(".")} ${message}`;
}
