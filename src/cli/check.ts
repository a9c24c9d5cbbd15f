import type { Command } from "commander";
import { loadCase } from "../case/load.ts";
import type { ResolvedCase } from "../case/types.ts";
import { partition } from "../domain/partition.ts";
import { listTiles, product } from "../domain/tiles.ts";
import { checkMemory, modelMemory, usefulThreads } from "../engine/capacity.ts";
import { runSeconds } from "../engine/cost.ts";
import { chooseKernels, type NodeShare } from "../engine/kernel_choice.ts";
import { InputError } from "../errors.ts";
import { describeChoice } from "../kernels/choice.ts";
import { machineSlowness } from "../kernels/peak.ts";
import { availableMemory } from "../run/available_memory.ts";
import { buildModel } from "../scheme/model.ts";
import { prepare } from "../setup/prepare.ts";
import { addExamples, parseCount, setOption } from "./options.ts";
import { count, formatSetup } from "./summary.ts";
import { formatBytes, formatDuration, print, warn } from "./terminal.ts";

interface Flags {
  set: string[];
  threads?: number;
  nodes?: number;
  json?: boolean;
}

const MOST_THREADS = 2 ** 16;

export function define(command: Command): void {
  command
    .description("Check a case and show its grid, moments, memory, steps, run time and warnings")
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
  const setup = prepare(await loadCase(source, { set: flags.set }), (c) => planShare(c, flags));
  const { share, nodes } = planShare(setup.case, flags);
  const { threads, partition, rank } = share;
  const choice = await chooseKernels(undefined, { ...share, steps: setup.steps }, {
    forecast: true,
  });
  const { lanes } = choice.backend;
  const memoryBytes = modelMemory(buildModel(setup.case, lanes), partition, rank, threads);
  const seconds = machineSlowness() * runSeconds(setup.case, setup.steps, nodes * threads, lanes);
  const kernels = describeChoice(choice);
  const adapts = setup.case.species.some(({ basis }) => basis === "auto" || basis === "symmetric");
  const duration = `about ${formatDuration(seconds)}` +
    (flags.nodes ? " on machines like this one, without their waits" : " here") +
    (adapts ? "; more if a basis switches or widens" : "");
  const where = flags.nodes ? `on the largest of ${count(nodes, "node")}, with` : "with";
  const memory = `${formatBytes(memoryBytes)} ${where} ${count(threads, "thread")}`;
  print(
    flags.json
      ? JSON.stringify({ ...setup, threads, nodes, memoryBytes, seconds, kernels })
      : formatSetup(setup, [["memory", memory], ["kernels", kernels], ["run time", duration]]),
  );
  setup.warnings.forEach((warning) => warn(warning));
}

/** Checks what the busiest node needs. Other machines' memory is unknown; a process's limit is not. */
function planShare(
  resolved: ResolvedCase,
  flags: Flags,
): { share: Omit<NodeShare, "steps">; nodes: number } {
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
  const availableBytes = flags.nodes ? Infinity : availableMemory();
  checkMemory(resolved, layout, busiest, threads, availableBytes);
  return {
    share: { case: resolved, partition: layout, rank: busiest, threads, availableBytes },
    nodes,
  };
}
