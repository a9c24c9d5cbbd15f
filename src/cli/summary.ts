// What `check` and `run` say before a run, and what `run` says after it.
import type { Domain, ResolvedCase, ResolvedSpecies } from "../case/types.ts";
import type { RunResult, RunTimes } from "../run/types.ts";
import type { Setup } from "../setup/types.ts";
import { describeForces, describePlasma } from "./physics_summary.ts";
import { formatBytes, formatDuration, formatNumber, formatTable } from "./terminal.ts";

/** A label and its text. */
export type Row = [string, string];

export function formatSetup(setup: Setup, moreRows: Row[]): string {
  const { name, domain, species, method, time } = setup.case;
  const stepping = time.step === undefined
    ? `about ${formatNumber(setup.step, 3)} (cfl ${time.cfl}, set by ${setup.stepLimit})`
    : `${formatNumber(setup.step)} (fixed)`;
  const rows: Row[] = [
    ["grid", describeGrid(domain)],
    ...species.flatMap((one, index) => [
      ...describeSpecies(one, setup.coefficients[index]),
      ...describePlasma(setup.case, index, setup.lengths[index]),
    ]),
    ["fields", describeFields(setup.case)],
    ...describeForces(setup.case),
    ["method", describeConvection(method)],
    ["time", `to ${formatNumber(time.end, 6)} in ${count(setup.steps, "step")} of ${stepping}`],
    ["frames", describeOutput(setup.case)],
    ["state", formatBytes(setup.stateBytes)],
    ...moreRows,
  ];
  return `${name}\n${formatTable(rows, "  ")}`;
}

export function formatResult(result: RunResult): string {
  const { status, time, step, stepsTaken, resumedFrom, errors, times } = result;
  const reached = `t = ${formatNumber(time, 6)}, step ${step}`;
  const idle = status === "finished" && stepsTaken === 0;
  const rows: Row[] = [];
  if (resumedFrom && !idle) {
    rows.push([
      "resumed",
      `from t = ${formatNumber(resumedFrom.time, 6)}, step ${resumedFrom.step}`,
    ]);
  }
  rows.push([
    "errors",
    Object.entries(errors).map(([key, value]) => `${key} ${formatNumber(value, 2)}`).join(", "),
  ]);
  if (stepsTaken > 0) rows.push(["time", describeTimes(times)]);
  if (result.kernels) rows.push(["kernels", result.kernels]);
  if (result.warnings.length > 0) {
    rows.push(["warnings", `${result.warnings.length}; read them before you trust this run`]);
  }
  rows.push(["output", `${result.location} (${count(result.frames, "frame")})`]);
  const heading = idle
    ? `Already finished at ${reached}; nothing to do`
    : status === "finished"
    ? `Finished at ${reached}, in ${formatDuration(times.total)}`
    : `Stopped at ${reached}; run the command with --resume to go on`;
  return `${heading}\n${formatTable(rows, "  ")}`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function describeGrid({ cells, length, velocity_dimensions }: Domain): string {
  return `${cells.length}D${velocity_dimensions}V, ${cells.join(" x ")} cells, ` +
    `box ${length.map((side) => formatNumber(side)).join(" x ")}`;
}

function describeSpecies(species: ResolvedSpecies, coefficients: number): Row[] {
  const { name, charge, mass, order, orders, filter } = species;
  const cutoff = filter && filter.cutoff ? `, cutoff ${formatNumber(filter.cutoff)}` : "";
  const damping = filter
    ? `filter rate ${formatNumber(filter.rate, 3)}, power ${formatNumber(filter.power)}${cutoff}`
    : "no filter";
  return [
    [
      "species",
      `${name}: charge ${formatNumber(charge)}, mass ${formatNumber(mass)}, ` +
      `order ${orders ? `[${orders.join(", ")}]` : order} (${coefficients} moments a cell)`,
    ],
    ["", `${describeBasis(species)}; ${damping}`],
  ];
}

function describeBasis(
  { basis, basis_velocity, basis_temperature, velocity_range }: ResolvedSpecies,
): string {
  if (basis === "local") return "local basis";
  if (velocity_range) {
    const ranges = velocity_range.map((ends) =>
      ends.map((end) => formatNumber(end, 3)).join(" to ")
    );
    return `symmetric basis for velocities from ${ranges.join(", ")}`;
  }
  return `${basis === "auto" ? "auto basis, at first uniform" : "uniform basis"} at velocity ` +
    `${perAxis(basis_velocity)}, temperature ${perAxis(basis_temperature)}`;
}

function perAxis(values: number[]): string {
  const texts = values.map((value) => formatNumber(value, 3));
  return new Set(texts).size === 1 ? texts[0] : `[${texts.join(", ")}]`;
}

function describeFields({ fields, method }: ResolvedCase): string {
  return phrases(
    fields.model === "maxwell" ? `maxwell, ${method.maxwell}` : fields.model,
    fields.frequency_ratio !== 1 && `frequency ratio ${formatNumber(fields.frequency_ratio)}`,
    fields.cancel_mean_current && "mean current cancelled",
    method.gauss_cleaning && "Gauss cleaning",
  );
}

function describeConvection(method: ResolvedCase["method"]): string {
  return phrases(
    `${method.convection} convection of order ${method.space_order}`,
    method.integrator,
    method.grid_damping !== undefined && `grid damping ${formatNumber(method.grid_damping, 3)}`,
    method.field_damping !== undefined && `field damping ${formatNumber(method.field_damping, 3)}`,
  );
}

function describeOutput({ output }: ResolvedCase): string {
  return phrases(
    `every ${formatNumber(output.every)}`,
    output.marginals.length > 0 && `with marginals in ${output.marginals.join(" and ")}`,
    output.coefficients && "with Hermite coefficients",
  );
}

function describeTimes({ compute, haloWait, reduction, output, total }: RunTimes): string {
  const other = Math.max(0, total - compute - haloWait - reduction - output);
  return Object.entries({ compute, "halo wait": haloWait, reduction, output, other })
    .map(([name, seconds]) => `${name} ${formatDuration(seconds)}`)
    .join(", ");
}

function phrases(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(", ");
}
