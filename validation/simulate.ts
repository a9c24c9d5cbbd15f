import {
  buildCase,
  type Case,
  type History,
  loadCase,
  openStore,
  runCase,
  type RunOptions,
  type Store,
} from "../mod.ts";
import { type Fit, fitEnergy } from "../src/analysis/fit.ts";

export interface Outcome extends History {
  store: Store;
  /** The frame at `time` of a field, or of a moment of `species`. */
  frame(name: string, time: number, species?: number): Promise<Float64Array>;
  fit(energy: string, from: number, to: number): Fit;
}

export async function openOutcome(location: string): Promise<Outcome> {
  const store = await openStore(location);
  const history = await store.history();
  return {
    ...history,
    store,
    async frame(name, time, species) {
      const index = store.times.findIndex((other) => Math.abs(other - time) < 1e-9);
      if (index < 0) throw new RangeError(`${location} has no frame at t = ${time}`);
      const selection = { time: index, ...species === undefined ? {} : { species } };
      return (await store.read(name, selection)).data;
    },
    fit: (energy, from, to) =>
      fitEnergy(history.scalars.time, history.scalars[energy], { from, to }),
  };
}

/** Runs a shipped case, or the tables of one, as a user's script would. */
export async function runTemporarily(
  source: string | object,
  set: string[] = [],
  options: Omit<RunOptions, "out"> = {},
): Promise<Outcome & AsyncDisposable> {
  const c: Case = typeof source === "string"
    ? await loadCase(source, { set })
    : buildCase(source, { set });
  const out = await Deno.makeTempDir({ prefix: "larmor-validation-" });
  const remove = (): Promise<void> => Deno.remove(out, { recursive: true });
  try {
    await runCase(c, { ...options, out });
    return { ...await openOutcome(out), [Symbol.asyncDispose]: remove };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** A history column at `time`, interpolated through the three nearest rows. */
export function valueAt(times: Float64Array, values: Float64Array, time: number): number {
  const after = times.findIndex((other) => other >= time - 1e-9);
  const middle = Math.min(Math.max(after, 1), times.length - 2);
  const rows = [middle - 1, middle, middle + 1];
  const weight = (i: number): number =>
    rows.reduce(
      (product, j) => j === i ? product : product * (time - times[j]) / (times[i] - times[j]),
      1,
    );
  return rows.reduce((sum, i) => sum + weight(i) * values[i], 0);
}
