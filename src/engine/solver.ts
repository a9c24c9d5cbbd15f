import { fillCellTables } from "../domain/cell_tables.ts";
import { describePatch } from "../domain/patch.ts";
import { RunError } from "../errors.ts";
import { isFused } from "../kernels/rounding.ts";
import { sharedMemory } from "../kernels/wasm/encoding.ts";
import { planLayout } from "../scheme/layout.ts";
import { postBackground } from "../scheme/ledger.ts";
import { buildModel } from "../scheme/model.ts";
import { advance, begin } from "../scheme/simulation.ts";
import { MAXIMUM } from "../scheme/slots.ts";
import { type KernelChoice, openWorkbench, type Shared } from "../scheme/workbench.ts";
import { stepCost } from "./capacity.ts";
import { NodeCrew } from "./node_crew.ts";
import { Pool } from "./pool.ts";
import { Slabs } from "./slabs.ts";
import type { Clock, Solver, SolverOptions } from "./types.ts";

/** Up to this many seconds a step, the calling thread computes as well. */
const SHORT_STEP = 0.02;

export function createSolver(options: SolverOptions): Promise<Solver> {
  return Promise.try(() => assembleSolver(options).solver);
}

/** With `kernels`, the calling thread does all the work with that choice of them. */
export function assembleSolver(
  { case: c, partition, threads: offered, link }: SolverOptions,
  kernels?: KernelChoice,
): { solver: Solver; crew: NodeCrew } {
  const model = buildModel(c);
  const patch = describePatch(model.cells, partition, link?.rank ?? 0, model.reach);
  const threads = kernels ? 1 : Math.min(offered, patch.tiles.length);
  const isLeading = kernels !== undefined || !link && stepCost(c) < SHORT_STEP * threads;
  const workers = threads - +isLeading;
  const layout = planLayout(model, patch, workers + 1);
  const shared: Shared = { model, patch, layout, memory: sharedMemory(layout.bytes) };
  const bench = openWorkbench(shared, 0, kernels);
  fillCellTables(patch, bench);
  const pool = new Pool(shared, workers, isLeading ? bench : undefined);
  const crew = new NodeCrew(bench, layout, pool, link);
  const slabs = new Slabs(bench);
  let clock: Clock = { step: 0, time: 0, carried: {} };
  const solver: Solver = {
    tiles: patch.tiles.map(({ index, position, origin, size }) => ({
      index,
      position,
      origin,
      size,
    })),
    get clock(): Clock {
      return { ...clock, carried: { ...clock.carried } };
    },
    times: crew.times,
    async initialise() {
      await checkRounding(crew);
      const start = await begin(crew);
      clock = start.clock;
      return start.row;
    },
    async restore(saved) {
      await checkRounding(crew);
      clock = structuredClone(saved);
      postBackground(model, clock.carried, crew.arguments);
    },
    step: (target, votes = []) => advance(crew, clock, target, votes),
    prepareFrame: () => crew.run("sampleFrame"),
    readFrame: (name, species, slab) => slabs.readFrame(name, species, slab),
    readState: (name, slab) => slabs.readState(name, slab),
    writeState: (name, slab, values) => slabs.writeState(name, slab, values),
    close: () => pool.close(),
  };
  return { solver, crew };
}

async function checkRounding(crew: NodeCrew): Promise<void> {
  if (!crew.isShared) return;
  const tally = await crew.reduce(isFused() ? [1, 0] : [0, 1]);
  if (tally.maximum(MAXIMUM.count) === tally.maximum(MAXIMUM.count + 1)) {
    throw new RunError(
      "some nodes have fused multiply-add and some have not, so they would round differently; " +
        "use machines of one kind",
    );
  }
}
