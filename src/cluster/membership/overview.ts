import { InputError } from "../../errors.ts";
import { within } from "../waiting.ts";
import { connectNats, disconnect } from "../transport/connect.ts";
import type { NatsOptions } from "../transport/nats_options.ts";
import { describeForeign, Registry } from "./registry.ts";

export interface NodeOverview {
  name: string;
  /** "idle", "busy", "leaving", "silent" or "incompatible". */
  state: string;
  group?: string;
  threads?: number;
  memory?: number;
  /** What it is busy with, or why it cannot be used. */
  detail?: string;
}

export interface RunOverview {
  name: string;
  /** "waiting", "running", "finished", "stopped", "failed", "silent" or "incompatible". */
  state: string;
  location?: string;
  nodes?: string[];
  wanted?: number;
  step?: number;
  time?: number;
  end?: number;
  detail?: string;
}

/** Records are rewritten every second; this leaves room for clocks that differ. */
const SILENT_SECONDS = 10;

/** The nodes and runs that a server has heard of in the last ten minutes. */
export async function readOverview(
  options: NatsOptions,
): Promise<{ nodes: NodeOverview[]; runs: RunOverview[] }> {
  const connection = await connectNats(options);
  try {
    const registry = new Registry(connection);
    const [nodeEntries, runEntries] = await Promise.all([
      registry.list("node"),
      registry.list("run"),
    ]);
    const refusal = await within(0, registry.closed);
    if (refusal) throw new InputError(`the NATS server refuses to tell: ${refusal.message}`);
    const nodes = nodeEntries.map((entry): NodeOverview => {
      if ("foreign" in entry) return incompatible(entry.foreign);
      const { name, state, group, threads, memory, label } = entry.record;
      const silence = state === "left" ? {} : silenceOf(entry.age);
      return { name, state, group, threads, memory, detail: label, ...silence };
    });
    const runs = runEntries.map((entry): RunOverview => {
      if ("foreign" in entry) return incompatible(entry.foreign);
      const { name, state, location, ranks, wanted, progress, message } = entry.record;
      const { step, time, end } = progress ?? {};
      const silence = state === "waiting" || state === "running" ? silenceOf(entry.age) : {};
      const nodes = ranks.map(({ name }) => name);
      return { name, state, location, nodes, wanted, step, time, end, detail: message, ...silence };
    });
    return { nodes: sorted(nodes.filter(({ state }) => state !== "left")), runs: sorted(runs) };
  } finally {
    await disconnect(connection);
  }
}

function incompatible(envelope: Parameters<typeof describeForeign>[0]): NodeOverview {
  return { name: envelope.name, state: "incompatible", detail: describeForeign(envelope) };
}

function silenceOf(age: number): Partial<NodeOverview> {
  return age > SILENT_SECONDS ? { state: "silent", detail: `for ${Math.round(age)} s` } : {};
}

function sorted<T extends { name: string }>(entries: T[]): T[] {
  return entries.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}
