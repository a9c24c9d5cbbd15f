import type { Command } from "commander";
import { loadCase } from "../case/load.ts";
import type { Case } from "../case/types.ts";
import type { ClusterOptions } from "../cluster/coordinator/types.ts";
import { InputError } from "../errors.ts";
import { runCase } from "../run/local.ts";
import type { RunOptions, RunResult } from "../run/types.ts";
import { adoptKernelsFlag, kernelsOption } from "./kernels_flag.ts";
import { loadLazily } from "./load_lazily.ts";
import { addNatsFlags, type NatsFlags, natsOptions } from "./nats_flags.ts";
import {
  addExamples,
  parseCount,
  parseDuration,
  parseNumber,
  parseTile,
  setOption,
} from "./options.ts";
import { jsonReporter, type Reporter, textReporter } from "./progress.ts";
import { withStopSignal } from "./signals.ts";

interface Flags extends NatsFlags {
  out?: string;
  set: string[];
  threads?: number;
  kernels?: string;
  tile?: number[];
  overwrite?: boolean;
  resume?: boolean;
  from?: string;
  fromTime?: number;
  maxWalltime?: number;
  json?: boolean;
  nodes?: number;
  batch?: boolean;
  group?: string;
  wait?: number;
  nodeTimeout?: number;
}

const STOPPED_EXIT_CODE = 3;

export function define(command: Command): void {
  command
    .description("Run a case and write its store")
    .argument("<case>", "a TOML file, or the name of a shipped case")
    .option("--out <store>", "a folder or s3://bucket/prefix (default: the case's name + .zarr)")
    .addOption(setOption())
    .option("--threads <n>", "the most threads to compute on (default: every core)", parseCount)
    .addOption(kernelsOption())
    .option("--tile <NxM>", "cells of a tile along each axis", parseTile)
    .option("--overwrite", "replace what the store holds")
    .option("--resume", "go on from the newest good checkpoint, or start")
    .option("--from <store>", "begin from the newest checkpoint of another run of this plasma")
    .option("--from-time <t>", "or from its newest up to this time", parseNumber)
    .option("--max-walltime <time>", "stop on a checkpoint after, say, 2h", parseDuration)
    .option("--json", "print progress and the result as JSON lines")
    .optionsGroup("On several machines:")
    .option("--nodes <n>", "run on n nodes; without --nats, start them here", parseCount)
    .option("--batch", "form one run from all tasks of a Slurm, Kubernetes or AWS Batch job")
    .option("--group <name>", "take only the nodes of this group")
    .option("--wait <time>", "how long to wait for the nodes (default: 5m)", parseDuration)
    .option(
      "--node-timeout <time>",
      "give up a node silent this long (default: 30s)",
      parseDuration,
    );
  addNatsFlags(command, "the NATS server at which the nodes wait");
  command.optionsGroup("Options:").action(run);
  addExamples(command, [
    "larmor run landau",
    "larmor run weibel --set time.end=100 --out weibel-100.zarr",
    "larmor run weibel --from weibel.zarr --set method.order=40 --set time.end=200 --out on.zarr",
    "larmor run my-case.toml --resume --max-walltime 2h",
    "larmor run orszag-tang --nats nats://head:4222 --nodes 8 --out s3://runs/vortex",
  ]);
}

async function run(source: string, flags: Flags): Promise<void> {
  const nodes = flags.nodes ?? (flags.nats === undefined ? undefined : 1);
  const reporter = flags.json ? jsonReporter() : textReporter(flags.batch ? flags.nodes : nodes);
  try {
    checkFlags(flags);
    await adoptKernelsFlag(flags.kernels, flags.nats !== undefined && !flags.batch);
    const problem = await loadCase(source, { set: flags.set });
    const outcome = await withStopSignal((signal) => launch(problem, flags, reporter, signal), {
      maxWalltime: flags.maxWalltime,
      nodeTimeoutSeconds: flags.nodeTimeout,
      steersNodes: usesNodes(flags),
    });
    if ("follower" in outcome) {
      Deno.exitCode = outcome.exitCode;
    } else {
      reporter.finish(outcome);
      if (outcome.status === "stopped") Deno.exitCode = STOPPED_EXIT_CODE;
    }
  } catch (error) {
    reporter.fail(error);
    throw error;
  }
}

async function launch(
  problem: Case,
  flags: Flags,
  { onStart, onProgress, onWarning, onNotice }: Reporter,
  signal: AbortSignal,
): Promise<RunResult | { follower: true; exitCode: number }> {
  const { threads, tile, overwrite, resume, from, fromTime, maxWalltime } = flags;
  const out = flags.out ?? defaultStore(problem.name);
  const options: RunOptions = {
    ...{ out, threads, tile, overwrite, resume, from, fromTime, maxWalltime },
    ...{ signal, onStart, onProgress, onWarning, onNotice },
  };
  if (!usesNodes(flags)) return runCase(problem, options);
  const cluster: ClusterOptions = {
    nats: natsOptions(flags),
    nodes: flags.nodes,
    group: flags.group,
    waitSeconds: flags.wait,
    nodeTimeoutSeconds: flags.nodeTimeout,
  };
  const launchOnNodes = flags.batch
    ? (await loadLazily<typeof import("../batch/launch.ts")>("../batch/launch.ts")).runBatch
    : (await loadLazily<typeof import("../cluster/coordinator/run.ts")>(
      "../cluster/coordinator/run.ts",
    )).runOnCluster;
  return launchOnNodes(problem, { ...options, ...cluster });
}

function usesNodes({ nats, nodes, batch }: Flags): boolean {
  return nats !== undefined || nodes !== undefined || batch === true;
}

/** A flag that would be ignored is refused, since its user expects something of it. */
function checkFlags(flags: Flags): void {
  for (const key of Object.keys(flags)) {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (/^--(nats-|group)/.test(flag) && flags.nats === undefined) {
      throw new InputError(`${flag} needs --nats URL; add that, or leave ${flag} out`);
    }
    if (/^--(wait|node-timeout)/.test(flag) && !usesNodes(flags)) {
      throw new InputError(
        `${flag} needs --nodes, --nats or --batch; add one, or leave ${flag} out`,
      );
    }
  }
}

/** In the current folder: "runs/a.toml" gives a.zarr, and "paper/weibel" paper-weibel.zarr. */
function defaultStore(source: string): string {
  const name = source.replace(/^paper\/(?!.*\.toml$)/, "paper-").split(/[\\/]/).at(-1) ?? source;
  return `${name.replace(/\.toml$/i, "")}.zarr`;
}
