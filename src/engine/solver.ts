import { fillCellTables } from "../domain/cell_tables.ts";
import { describePatch } from "../domain/patch.ts";
import { RunError } from "../errors.ts";
import { isFused } from "../kernels/rounding.ts";
import { sharedMemory } from "../kernels/wasm/encoding.ts";
import { sampleFrame } from "../scheme/diagnostics/frame.ts";
import { mapMemory } from "../scheme/memory/map.ts";
import type { Shared } from "../scheme/memory/node_memory.ts";
import { buildModel } from "../scheme/model.ts";
import { advance, begin } from "../scheme/simulation.ts";
import { type KernelChoice, ThreadView } from "../scheme/thread_view.ts";
import { stepCost } from "./capacity.ts";
import { NodeExecutor } from "./node_executor.ts";
import { Pool } from "./pool.ts";
import { Slabs } from "./slabs.ts";
import type { Clock, Solver, SolverOptions } from "./types.ts";
import { stateArrays } from "./variables.ts";

/** Up to this many seconds a step, the calling thread computes as well. */
const SHORT_STEP = 0.02;

export function createSolver(options: SolverOptions): Promise<Solver> {
  return Promise.try(() => assembleSolver(options).solver);
}

/** With `kernels`, the calling thread does all the work with that choice of them. */
export function assembleSolver(
  { case: c, partition, threads: offered, link }: SolverOptions,
  kernels?: KernelChoice,
): { solver: Solver; executor: NodeExecutor } {
  const model = buildModel(c);
  const patch = describePatch(model.cells, partition, link?.rank ?? 0, model);
  const threads = kernels ? 1 : Math.min(offered, patch.tiles.length);
  const isLeading = kernels !== undefined || !link && stepCost(c) < SHORT_STEP * threads;
  const workers = threads - +isLeading;
  const map = mapMemory(model, patch, workers + 1);
  const shared: Shared = { model, patch, map, memory: sharedMemory(map.bytes) };
  const view = new ThreadView(shared, 0, kernels);
  fillCellTables(patch, view.memory.tables);
  const pool = new Pool(shared, workers, isLeading ? view : undefined);
  const executor = new NodeExecutor(view, pool, link);
  const slabs = new Slabs(view);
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
    times: executor.times,
    async initialise() {
      await checkRounding(executor);
      const start = await begin(executor);
      clock = start.clock;
      return start.row;
    },
    prepareRestore: (carried) => Promise.try(() => executor.publish(carried)),
    async restore(saved) {
      await checkRounding(executor);
      clock = structuredClone(saved);
      executor.publish(clock.carried);
    },
    step: async (target, votes = []) => ({
      ...await advance(executor, clock, target, votes),
      basisChanges: [],
    }),
    prepareFrame: () => executor.run(sampleFrame()),
    readFrame: (name, species, slab) => slabs.readFrame(name, species, slab),
    stateArrays: () => stateArrays(executor.model).map(({ name, width }) => ({ name, width })),
    readState: (name, slab) => slabs.readState(name, slab),
    writeState: (name, slab, values) => slabs.writeState(name, slab, values),
    close: () => pool.close(),
  };
  return { solver, executor };
}

async function checkRounding(executor: NodeExecutor): Promise<void> {
  if (!executor.isShared) return;
  const { votes: [fused, unfused] } = await executor.reduceStep(isFused() ? [1, 0] : [0, 1]);
  if (fused === unfused) {
    throw new RunError(
      "some nodes have fused multiply-add and some have not, so they would round differently; " +
        "use machines of one kind",
    );
  }
}
