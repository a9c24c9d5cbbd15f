/**
 * Larmor for scripts: load or build a case, run it, and read its store.
 *
 * ```ts
 * const landau = await loadCase("landau", { set: ["time.end=10"] });
 * const { location } = await runCase(landau, { out: "landau.zarr" });
 * const history = await (await openStore(location)).history(["time", "electric_x"]);
 * ```
 *
 * @module
 */
export { buildCase, type BuildOptions, loadCase, type LoadOptions } from "./src/case/load.ts";
export type { Case, ResolvedCase } from "./src/case/types.ts";
export { InputError, RunError } from "./src/errors.ts";
export { runCase } from "./src/run/local.ts";
export type { Progress, RunOptions, RunResult, RunStart } from "./src/run/types.ts";
export { openStore } from "./src/store/reader.ts";
export type {
  ArrayInfo,
  Attributes,
  History,
  Selection,
  Store,
  Values,
} from "./src/store/types.ts";
