import type { Command } from "commander";
import { InputError } from "../errors.ts";
import type { SweepResult } from "../sweep/sweep.ts";
import type { MemberEvent } from "../sweep/types.ts";
import { adoptKernelsFlag, kernelsOption } from "./kernels_flag.ts";
import { addNatsFlags, type NatsFlags, natsOptions } from "./nats_flags.ts";
import { addExamples, collect, parseCount, parseDuration, setOption } from "./options.ts";
import { withStopSignal } from "./signals.ts";
import { formatNumber, formatTable, print, say, warn } from "./terminal.ts";

interface Flags extends NatsFlags {
  vary: string[];
  out: string;
  set: string[];
  threads?: number;
  kernels?: string;
  overwrite?: boolean;
  maxWalltime?: number;
  json?: boolean;
  wait?: number;
}

export function define(command: Command): void {
  command
    .description("Run a case once for each combination of values")
    .argument("<case>", "a TOML file, or the name of a shipped case")
    .requiredOption("--vary <key=v1,v2>", "a setting and its values; may be repeated", collect)
    .requiredOption("--out <store>", "a folder or s3://bucket/prefix, for a store per member")
    .addOption(setOption())
    .option("--threads <n>", "threads for all members together (default: every core)", parseCount)
    .addOption(kernelsOption())
    .option("--overwrite", "run every member afresh, instead of going on")
    .option("--max-walltime <time>", "stop on checkpoints after, say, 2h", parseDuration)
    .option("--json", "print the summary as JSON")
    .optionsGroup("On several machines:")
    .option("--wait <time>", "how long to go without any node (default: 5m)", parseDuration);
  addNatsFlags(command, "queue the members for the nodes that wait at this NATS server");
  command.optionsGroup("Options:").action(sweep);
  addExamples(command, [
    "larmor sweep landau --vary constants.k=0.3,0.4,0.5 --out scan",
    "larmor sweep weibel --vary method.order=20,30 --vary 'domain.cells=[32],[64]' --out study",
    "larmor sweep landau --vary constants.k=0.3,0.4 --nats nats://head:4222 --out s3://runs/scan",
  ]);
}

async function sweep(source: string, flags: Flags): Promise<void> {
  checkFlags(flags);
  await adoptKernelsFlag(flags.kernels, flags.nats !== undefined);
  const { runSweep } = await import("../sweep/sweep.ts");
  const result = await withStopSignal((stop) => {
    const limit = flags.maxWalltime
      ? [AbortSignal.timeout(Math.ceil(1000 * flags.maxWalltime))]
      : [];
    const signal = AbortSignal.any([stop, ...limit]);
    const nats = natsOptions(flags);
    const options = { ...flags, nats, waitSeconds: flags.wait, signal, onEvent, onNotice: say };
    return runSweep(source, options).catch((error) => {
      if (error !== signal.reason) throw error;
    });
  }, { maxWalltime: flags.maxWalltime });
  const statuses = result?.members.map(({ status }) => status) ?? ["not started"];
  if (result) report(result, flags.json);
  // A scheduler must go on with the rest, even if one member fails every time.
  if (statuses.includes("stopped") || statuses.includes("not started")) {
    const change = flags.overwrite ? " without --overwrite" : "";
    say(`The sweep stopped early; repeat the command${change} to go on.`);
    Deno.exitCode = 3;
  } else if (statuses.includes("failed")) {
    Deno.exitCode = 1;
  }
}

/** A flag that would be ignored is refused, since its user expects something of it. */
function checkFlags(flags: Flags): void {
  if (flags.nats !== undefined && flags.threads !== undefined) {
    throw new InputError("with --nats, each node has its own --threads; leave it out here");
  }
  const idle = Object.keys(flags).find((key) => /^(nats.|wait)/.test(key));
  if (flags.nats !== undefined || idle === undefined) return;
  const flag = `--${idle.replace(/[A-Z]/, "-$&").toLowerCase()}`;
  throw new InputError(`${flag} needs --nats URL; add that, or leave ${flag} out`);
}

function onEvent({ member, state, node, message }: MemberEvent): void {
  // The summary gives the causes of failures.
  const cause = message && state === "stopped" ? `: ${message}` : "";
  say(`${member} ${state}${node === undefined ? "" : ` on ${node}`}${cause}`);
}

function report(result: SweepResult, json: boolean | undefined): void {
  const { keys, members } = result;
  for (const { name, warnings, message } of members) {
    for (const warning of warnings) warn(`${name}: ${warning}`);
    if (message !== undefined) say(`error: ${name}: ${message}`);
  }
  if (json) return print(JSON.stringify(result));
  const shown = (value: number | undefined, digits: number): string =>
    value === undefined ? "-" : formatNumber(value, digits);
  print(formatTable([
    [...keys, "status", "time", "steps", "energy_error", "store"],
    ...members.map(({ name, values, status, time, step, errors }) => [
      ...keys.map((key) => values[key]),
      status,
      shown(time, 6),
      `${step ?? "-"}`,
      shown(errors?.energy_error, 2),
      name,
    ]),
  ]));
}
