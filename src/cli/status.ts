import type { Command } from "commander";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { InputError } from "../errors.ts";
import { readStatus } from "../store/status.ts";
import { readSweep, type Sweep } from "../store/sweep_manifest.ts";
import type { StoreStatus } from "../store/types.ts";
import { addNatsFlags, type NatsFlags, natsOptions } from "./nats_flags.ts";
import { addExamples } from "./options.ts";
import { formatBytes, formatDuration, formatNumber, formatTable, print } from "./terminal.ts";

interface Flags extends NatsFlags {
  json?: boolean;
}

/** The same facts for a program and for a person. */
interface Answer {
  data: unknown;
  text: string;
}

export function define(command: Command): void {
  command
    .description("Show how far a run is, or the nodes and runs of a NATS server")
    .argument("[store]", "a run or a sweep: a folder, s3:// or http(s):// address")
    .option("--json", "print JSON");
  addNatsFlags(command, "list the nodes and runs of this server (or NATS_URL)").action(status);
  addExamples(command, ["larmor status landau.zarr", "larmor status --nats nats://head:4222"]);
}

async function status(store: string | undefined, flags: Flags): Promise<void> {
  const nats = natsOptions(flags, store === undefined ? Deno.env.get("NATS_URL") : undefined);
  let answer: Answer;
  if (store !== undefined && !nats) {
    const sweep = await readSweep(store);
    answer = sweep ? await describeSweep(sweep) : describeRun(await readStatus(store));
  } else if (nats && store === undefined) answer = await describeCluster(nats);
  else throw new InputError("status takes either a store or --nats URL");
  print(flags.json ? JSON.stringify(answer.data) : answer.text);
}

function describeRun(run: StoreStatus): Answer {
  const { checkpoint, writer, errors } = run;
  const rows = [
    ["case", run.name],
    ["status", run.message ? `${run.status}: ${run.message}` : run.status],
    ["progress", `${formatProgress(run.time, run.end)}, step ${run.step}`],
    ["frames", `${run.frames}`],
    [
      "checkpoint",
      checkpoint ? `t = ${formatNumber(checkpoint.time)}, step ${checkpoint.step}` : "none",
    ],
    [
      "errors",
      `mass ${formatNumber(errors.mass_error, 2)}, energy ${formatNumber(errors.energy_error, 2)}`,
    ],
  ];
  if (writer && (run.alive || run.status === "interrupted")) {
    const age = formatDuration(Math.max(0, Date.now() - Date.parse(writer.heartbeat)) / 1000);
    const life = run.alive ? "alive" : "gone";
    rows.push(["writer", `${life}; process ${writer.pid} on ${writer.host}, heard ${age} ago`]);
  }
  rows.push(...run.warnings.map((warning) => ["warning", warning]));
  if (run.status === "stopped" || run.status === "interrupted") {
    rows.push(["next", "repeat the run's command with --resume"]);
  }
  return { data: run, text: formatTable(rows) };
}

async function describeSweep({ keys, members }: Sweep): Promise<Answer> {
  const data = [];
  const rows = [[...keys, "status", "progress"]];
  for (const member of members) {
    const run = await readStatus(member.location).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    const status = run?.status ?? "not started";
    data.push({ ...run, ...member, status });
    const values = keys.map((key) => member.values[key]);
    rows.push([...values, status, run ? formatProgress(run.time, run.end) : ""]);
  }
  return { data: { keys, members: data }, text: formatTable(rows) };
}

async function describeCluster(nats: NatsOptions): Promise<Answer> {
  const { readOverview } = await import("../cluster/membership/overview.ts");
  const data = await readOverview(nats);
  const nodes = data.nodes.map(({ name, threads, memory, group, state, detail }) => [
    group ? `${name} (group ${group})` : name,
    `${threads ?? ""}`,
    memory === undefined ? "" : formatBytes(memory),
    detail ? `${state}: ${detail}` : state,
  ]);
  const runs = data.runs.map(({ name, nodes, wanted, time, end, location, state, detail }) => [
    name,
    nodes ? `${nodes.length} of ${wanted}` : "",
    time === undefined || end === undefined ? "" : formatProgress(time, end),
    location ?? "",
    detail ? `${state}: ${detail}` : state,
  ]);
  const text = [
    nodes.length > 0 ? formatTable([["node", "threads", "memory", "state"], ...nodes]) : "no nodes",
    runs.length > 0
      ? formatTable([["run", "nodes", "progress", "store", "state"], ...runs])
      : "no runs",
  ].join("\n\n");
  return { data, text };
}

function formatProgress(time: number, end: number): string {
  return `t = ${formatNumber(time)} of ${formatNumber(end)} (${Math.floor(100 * time / end)}%)`;
}
