// The functions of mod.ts. A script may be plain JavaScript, so each checks its arguments.

import type { Fit } from "./analysis/fit.ts";
import { type FitRequest, fitStore as fit } from "./analysis/fit_store.ts";
import { type QuantitySelection, readQuantity as read } from "./analysis/read_quantity.ts";
import {
  buildCase as build,
  type BuildOptions,
  loadCase as load,
  type LoadOptions,
} from "./case/load.ts";
import type { Case } from "./case/types.ts";
import { isTable, mustBe } from "./case/values.ts";
import { InputError } from "./errors.ts";
import { runCase as run } from "./run/local.ts";
import type { RunOptions, RunResult } from "./run/types.ts";
import { openStore as open } from "./store/reader.ts";
import type { Store, Values } from "./store/types.ts";

type Kind = [wanted: string, holds: (value: unknown) => boolean];

const ofType = (
  wanted: string,
  type: string,
): Kind => [wanted, (value) => `${typeof value}` === type];
const listOf = (wanted: string, [, holds]: Kind): Kind => [
  wanted,
  (value) => Array.isArray(value) && value.every(holds),
];
const TEXT = ofType("a string", "string");
const NUMBER: Kind = ["a number", (value) => typeof value === "number" && !Number.isNaN(value)];
const FUNCTION = ofType("a function", "function");
const NUMBERS = listOf("a list of numbers", NUMBER);
const SETTINGS = listOf('a list such as ["time.end=10"]', TEXT);
const LOCATION: Kind = ['a location such as "run.zarr"', (value) => TEXT[1](value) && value !== ""];
const STORE: Kind = [
  "what `await openStore(…)` gives",
  (value) => isTable(value) && FUNCTION[1](value.read) && isTable(value.attributes),
];
const CASE: Kind = [
  "what `await loadCase(…)` or `buildCase(…)` gives",
  (value) =>
    isTable(value) && Array.isArray(value.species) &&
    ["domain", "fields", "method", "time", "output"].every((key) => isTable(value[key])),
];

function check(call: string, name: string, value: unknown, [wanted, holds]: Kind): void {
  if (holds(value)) return;
  const fault = value instanceof Promise ? "is a promise; await it" : mustBe(wanted, value);
  throw new InputError(`${call}: ${name} ${fault}`);
}

/** Each option may be left out, but for those that `needed` names. */
function checkOptions(
  call: string,
  options: unknown,
  kinds: Record<string, Kind>,
  needed: string[] = [],
): void {
  if (options === undefined && needed.length === 0) return;
  const keys = needed.length > 0 ? needed : Object.keys(kinds);
  check(call, "the last argument", options, [`an object such as { ${keys.join(", ")} }`, isTable]);
  for (const [key, kind] of Object.entries(kinds)) {
    const value = (options as Record<string, unknown>)[key];
    if (needed.includes(key) || (value !== undefined && value !== null)) {
      check(call, key, value, kind);
    }
  }
}

/** An option that was ignored would give a result other than the one asked for. */
function refuseOthers(call: string, options: object, known: string[]): void {
  const other = Object.keys(options).find((key) => !known.includes(key));
  if (other) throw new InputError(`${call} has no option ${other}; it takes ${known.join(", ")}`);
}

/** Reads and checks a TOML file, or the shipped case of that name. Throws an InputError. */
export async function loadCase(source: string, options?: LoadOptions): Promise<Case> {
  check("loadCase", "the source", source, ["a file's path or a shipped case's name", TEXT[1]]);
  checkOptions("loadCase", options, { set: SETTINGS });
  return await load(source, options);
}

/** Checks data with the keys of a case file, and fills in defaults. Throws an InputError. */
export function buildCase(data: unknown, options?: BuildOptions): Case {
  checkOptions("buildCase", options, { name: TEXT, set: SETTINGS });
  return build(data, options);
}

/**
 * Runs a case on this machine.
 *
 * @throws {InputError} Before anything is written, if the case or the destination is wrong.
 * @throws {RunError} If the run fails. The frames and checkpoints so far are kept.
 */
export async function runCase(c: Case, options: RunOptions): Promise<RunResult> {
  check("runCase", "the case", c, CASE);
  checkOptions("runCase", options, {
    out: LOCATION,
    from: LOCATION,
    fromTime: NUMBER,
    threads: NUMBER,
    maxWalltime: NUMBER,
    tile: NUMBERS,
    signal: ["an AbortSignal", (value) => isTable(value) && "aborted" in value],
    onStart: FUNCTION,
    onProgress: FUNCTION,
    onWarning: FUNCTION,
  }, ["out"]);
  try {
    return await run(c, options);
  } catch (error) {
    // A script may have changed the case since it was checked; this then says what is wrong.
    if (error instanceof TypeError || error instanceof RangeError) build(c);
    throw error;
  }
}

/**
 * Opens the output of a run, finished or not, in a folder or at an `s3://` or `http(s)://` address.
 *
 * @throws {InputError} If there is no store, it has no frame yet, or its format is newer.
 */
export async function openStore(location: string): Promise<Store> {
  check("openStore", "the location", location, LOCATION);
  const store = await open(location);
  return {
    ...store,
    async read(name, selection) {
      check("read", "the name", name, TEXT);
      checkOptions("read", selection, { time: ["an index or a range", () => true] });
      return await store.read(name, selection);
    },
    async history(columns) {
      check("history", "the argument", columns ?? [], listOf("a list of columns' names", TEXT));
      return await store.history(columns);
    },
  };
}

/** The growth or damping rate and the frequency of a quantity's amplitude. Read its `warnings`. */
export async function fitStore(store: Store, request: FitRequest): Promise<Fit> {
  check("fitStore", "the store", store, STORE);
  const kinds = { quantity: TEXT, species: TEXT, mode: NUMBERS, from: NUMBER, to: NUMBER };
  checkOptions("fitStore", request, kinds, ["quantity"]);
  refuseOthers("fitStore", request, Object.keys(kinds));
  return await fit(store, request);
}

/** A stored or derived quantity. Velocities and temperatures are NaN where a species is absent. */
export async function readQuantity(
  store: Store,
  name: string,
  selection?: QuantitySelection,
): Promise<Values> {
  check("readQuantity", "the store", store, STORE);
  check("readQuantity", "the name", name, TEXT);
  checkOptions("readQuantity", selection, { time: NUMBER, species: TEXT });
  refuseOthers("readQuantity", selection ?? {}, ["time", "species"]);
  return await read(store, name, selection);
}
