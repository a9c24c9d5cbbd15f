import type { Command } from "commander";
import { loadCase } from "../case/load.ts";
import type { ResolvedCase } from "../case/types.ts";
import { partition } from "../domain/partition.ts";
import { listTiles, product } from "../domain/tiles.ts";
import { checkMemory, nodeMemory, usefulThreads } from "../engine/capacity.ts";
import { InputError } from "../errors.ts";
import { availableMemory } from "../run/available_memory.ts";
import { prepare } from "../setup/prepare.ts";
import { addExamples, parseCount, setOption } from "./options.ts";
import { count, formatSetup } from "./summary.ts";
import { formatBytes, print, warn } from "./terminal.ts";

interface Flags {
  set: string[];
  threads?: number;
  nodes?: number;
  json?: boolean;
}

const MOST_THREADS = 2 ** 16;

export function define(command: Command): void {
  command
    .description("Check a case and show its grid, moments, memory, steps and warnings")
    .argument("<case>", "a TOML file, or the name of a shipped case")
    .addOption(setOption())
    .option("--threads <n>", "threads of a node (default: every core here)", parseCount)
    .option("--nodes <n>", "work out the memory for n nodes, not for this machine", parseCount)
    .option("--json", "print JSON, with the fully resolved case")
    .action(check);
  addExamples(command, [
    "larmor check my-case.toml",
    "larmor check orszag-tang --set 'domain.cells=[512,512]' --nodes 8",
  ]);
}

async function check(source: string, flags: Flags): Promise<void> {
  const setup = prepare(await loadCase(source, { set: flags.set }), (c) => planMemory(c, flags));
  const { threads, nodes, memoryBytes } = planMemory(setup.case, flags);
  const where = flags.nodes ? `on the largest of ${count(nodes, "node")}, with` : "with";
  const memory = `${formatBytes(memoryBytes)} ${where} ${count(threads, "thread")}`;
  print(
    flags.json
      ? JSON.stringify({ ...setup, threads, nodes, memoryBytes })
      : formatSetup(setup, [["memory", memory]]),
  );
  setup.warnings.forEach((warning) => warn(warning));
}

/** Checks what the busiest node needs. Other machines' memory is unknown; a process's limit is not. */
function planMemory(
  resolved: ResolvedCase,
  flags: Flags,
): { threads: number; nodes: number; memoryBytes: number } {
  const { threads: offered = navigator.hardwareConcurrency, nodes = 1 } = flags;
  const { cells } = resolved.domain;
  if (nodes > product(cells)) {
    throw new InputError(`${product(cells)} cells cannot go to ${nodes} nodes; lower --nodes`);
  }
  const threads = nodes === 1 ? usefulThreads(resolved, offered) : offered;
  if (nodes * threads > MOST_THREADS) {
    throw new InputError(`--nodes times --threads can be at most ${MOST_THREADS}; lower one`);
  }
  const layout = partition(cells, new Array<number>(nodes).fill(threads));
  const owned = new Array<number>(nodes).fill(0);
  for (const { index, size } of listTiles(cells, layout.tile)) {
    owned[layout.owners[index]] += product(size);
  }
  const busiest = owned.indexOf(Math.max(...owned));
  checkMemory(resolved, layout, busiest, threads, flags.nodes ? Infinity : availableMemory());
  return { threads, nodes, memoryBytes: nodeMemory(resolved, layout, busiest, threads) };
}
