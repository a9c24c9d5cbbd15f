/**
 * Larmor for scripts: load or build a case, run it, and read and fit its store.
 *
 * ```ts
 * const landau = await loadCase("landau", { set: ["time.end=10"] });
 * const { location } = await runCase(landau, { out: "landau.zarr" });
 * const history = await (await openStore(location)).history(["time", "electric_x"]);
 * ```
 *
 * @module
 */
export type { Fit } from "./src/analysis/fit.ts";
export type { FitRequest } from "./src/analysis/fit_store.ts";
export type { QuantitySelection } from "./src/analysis/read_quantity.ts";
export type { BuildOptions, LoadOptions } from "./src/case/load.ts";
export type { Case, ResolvedCase } from "./src/case/types.ts";
export { InputError, RunError } from "./src/errors.ts";
export { buildCase, fitStore, loadCase, openStore, readQuantity, runCase } from "./src/library.ts";
export type { Progress, RunOptions, RunResult, RunStart } from "./src/run/types.ts";
export type {
  ArrayInfo,
  Attributes,
  History,
  Selection,
  Store,
  Values,
} from "./src/store/types.ts";
