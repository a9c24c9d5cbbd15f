import type { Command } from "commander";
import { loadCase } from "../case/load.ts";
import { converge, type Convergence } from "../converge/converge.ts";
import { InputError } from "../errors.ts";
import { addExamples, parseCount, setOption } from "./options.ts";
import { textReporter } from "./progress.ts";
import { withStopSignal } from "./signals.ts";
import { formatNumber, formatTable, print, say } from "./terminal.ts";

interface Flags {
  out?: string;
  set: string[];
  threads?: number;
  overwrite?: boolean;
  json?: boolean;
}

const STOPPED_EXIT_CODE = 3;

export function define(command: Command): void {
  command
    .description("Find out how far a case is converged, and what limits it")
    .argument("<case>", "a TOML file, or the name of a shipped case")
    .option("--out <folder>", "keep the four runs here, and resume them (default: keep none)")
    .addOption(setOption())
    .option("--threads <n>", "the most threads to compute on (default: every core)", parseCount)
    .option("--overwrite", "replace the runs in --out")
    .option("--json", "print JSON")
    .action(run);
  addExamples(command, [
    "larmor converge landau",
    "larmor converge my-case.toml --set 'domain.cells=[96]' --out study",
  ]);
}

async function run(source: string, flags: Flags): Promise<void> {
  if (flags.overwrite && flags.out === undefined) {
    throw new InputError("--overwrite needs --out FOLDER; add that, or leave --overwrite out");
  }
  const c = await loadCase(source, { set: flags.set });
  const out = flags.out ?? await Deno.makeTempDir({ prefix: "larmor-converge-" });
  const { onProgress, onWarning, onNotice, fail: clearBar } = textReporter(undefined);
  const onMember = (name: string, set: string[]): void =>
    onNotice(set.length === 0 ? "The case as it is" : `The ${name} run: ${asFlags(set)}`);
  const { threads, overwrite } = flags;
  try {
    const result = await withStopSignal((signal) =>
      converge(c, { out, threads, overwrite, signal, onMember, onProgress, onWarning })
    ).finally(() => clearBar(undefined));
    if (result) return report(result, flags);
    say(
      flags.out === undefined
        ? "Stopped. With --out FOLDER, the runs are kept and can be resumed."
        : `Stopped; repeat the command${overwrite ? " without --overwrite" : ""} to go on.`,
    );
    Deno.exitCode = STOPPED_EXIT_CODE;
  } finally {
    if (flags.out === undefined) await Deno.remove(out, { recursive: true });
  }
}

/** As a shell takes them. */
function asFlags(set: string[]): string {
  const quoted = (text: string): string =>
    /^[\w.=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  return set.map((assignment) => `--set ${quoted(assignment)}`).join(" ");
}

const percent = (share: number): string => `${formatNumber(100 * share, 2)}%`;

function report(result: Convergence, { json, set }: Flags): void {
  const { energies, runs, end, tolerance } = result;
  for (const { name, message } of runs) if (message) say(`error: the ${name} run: ${message}`);
  if (json) return print(JSON.stringify(result));
  const rows = energies.map(({ name, until, error, wholeError, limit }) => [
    name,
    until < end * (1 - 1e-9) ? `t = ${formatNumber(until, 3)}` : "the end",
    until > 0 ? percent(error) : "-",
    wholeError === null ? "unknown" : percent(wholeError),
    limit,
  ]);
  const head = ["energy", `within ${percent(tolerance)} until`, "error", "whole run", "limited by"];
  if (rows.length > 0) print(`${formatTable([head, ...rows])}\n`);
  print(conclusion(result, set));
}

function conclusion({ energies, converged, limit, set, runs }: Convergence, own: string[]): string {
  if (energies.length === 0) return "No energy changes, so there is nothing to compare.";
  if (converged) return "Every energy is converged to the end.";
  const start = `The ${limit} is the first limit`;
  if (set.length > 0) {
    const keyOf = (assignment: string): string => assignment.split("=")[0].trim();
    const replaced = [...set.map(keyOf), ...limit === "order" ? ["method.order"] : []];
    const kept = own.filter((assignment) => !replaced.includes(keyOf(assignment)));
    return `${start}. Try next: ${asFlags([...kept, ...set])}`;
  }
  return runs.find(({ name }) => name === limit)!.message === undefined
    ? `${start}, and is near the highest there is; lower orders gave the estimate.`
    : `${start}: the run that refined it failed, so do not trust this one past that time.`;
}
