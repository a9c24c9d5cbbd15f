import type { Command } from "commander";
import type { Fit } from "../analysis/fit.ts";
import { type FitRequest, fitStore } from "../analysis/fit_store.ts";
import { InputError, RunError } from "../errors.ts";
import { openStore, unfinishedNote } from "../store/reader.ts";
import { readSweep, type Sweep } from "../store/sweep_manifest.ts";
import { addExamples, parseNumber } from "./options.ts";
import { openRun, parseNumbers, STORE_HELP } from "./reading.ts";
import { formatNumber, formatTable, print, warn } from "./terminal.ts";

interface Options extends FitRequest {
  json?: boolean;
}

type Row = Pick<Sweep["members"][number], "name" | "values"> & ({ fit: Fit } | { error: Error });

export function define(command: Command): void {
  command
    .description("Fit the growth or damping rate and the frequency of an amplitude")
    .argument("<store>", `a run or a sweep: ${STORE_HELP}`)
    .option(
      "--quantity <name>",
      "an energy (electric, magnetic_fluctuation, …), a probe (probe_0_E_x, …), or a field or moment (E_x, density, …)",
      "electric",
    )
    .option(
      "--mode <n,…>",
      "Fourier mode of a field or moment: wavelengths in the box along x, y, z (default: the longest wave along x)",
      parseNumbers,
    )
    .option("--species <name>", "the species of a moment")
    .option("--from <t>", "start of the window (default: the start of the run)", parseNumber)
    .option("--to <t>", "end of the window (default: the end of the run)", parseNumber)
    .option("--json", "print JSON")
    .action(async (location: string, options: Options) => {
      const sweep = await readSweep(location);
      await (sweep ? fitSweep(sweep, options) : fitRun(location, options));
    });
  addExamples(command, [
    "larmor fit landau.zarr --quantity electric --from 5 --to 25",
    "larmor fit two-stream.zarr --quantity E_x --mode 2 --from 25 --to 40 --json",
  ]);
}

async function fitRun(location: string, options: Options): Promise<void> {
  const store = await openRun(location);
  const fit = await fitStore(store, options);
  fit.warnings.forEach((warning) => warn(warning));
  if (options.json) return print(JSON.stringify(asJson(fit)));
  const error = fit.rateError === null ? "" : ` ± ${formatNumber(fit.rateError, 2)}`;
  const second = store.attributes.unit_scales?.time;
  const inSi = (value: number): string => formatNumber(value / second!, 4);
  print(formatTable([
    ["rate", `${formatNumber(fit.rate, 6)}${error}`],
    ["frequency", fit.frequency === 0 ? "0 (no oscillation)" : formatNumber(fit.frequency, 6)],
    ...second
      ? [["in SI", `rate ${inSi(fit.rate)} /s, frequency ${inSi(fit.frequency)} rad/s`]]
      : [],
    ["window", `t = ${span(fit)}, through ${points(fit)}`],
    ["quality", `R² = ${fit.rSquared.toFixed(6)}, residual ${formatNumber(fit.residual, 2)}`],
  ]));
}

/** A member that cannot be fitted gets a row that says why; only all of them failing is an error. */
async function fitSweep(sweep: Sweep, options: Options): Promise<void> {
  const rows: Row[] = [];
  for (const { name, values, location } of sweep.members) {
    try {
      const store = await openStore(location);
      const fit = await fitStore(store, options);
      fit.warnings.unshift(...[unfinishedNote(store) ?? []].flat());
      fit.warnings.forEach((warning) => warn(`${name}: ${warning}`));
      rows.push({ name, values, fit });
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RunError)) throw error;
      rows.push({ name, values, error });
    }
  }
  const failures = rows.filter((row) => "error" in row);
  if (rows.length > 0 && failures.length === rows.length) throw failures[0].error;

  if (options.json) {
    return print(JSON.stringify(rows.map((row) => ({
      member: row.name,
      values: row.values,
      ...("fit" in row
        ? asJson(row.fit)
        : { rate: null, frequency: null, error: row.error.message }),
    }))));
  }
  print(formatTable([
    [...sweep.keys, "rate", "frequency", "window", "through", "R²"],
    ...rows.map((row) => [
      ...sweep.keys.map((key) => row.values[key]),
      ...("fit" in row ? cells(row.fit) : [`no fit: ${row.error.message}`]),
    ]),
  ]));
}

function cells(fit: Fit): string[] {
  const numbers = [fit.rate, fit.frequency].map((value) => formatNumber(value, 6));
  return [...numbers, span(fit), points(fit), fit.rSquared.toFixed(6)];
}

function span({ from, to }: Fit): string {
  return `${formatNumber(from)} to ${formatNumber(to)}`;
}

function points({ points, method }: Fit): string {
  return `${points} ${method === "maxima" ? "maxima" : "samples"}`;
}

function asJson({ rateError, rSquared, warnings, ...rest }: Fit): object {
  return { ...rest, rate_error: rateError, r_squared: rSquared, warnings };
}
