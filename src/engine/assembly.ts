// The memory and the threads of a node, for one set of orders.
import { fillCellTables } from "../domain/cell_tables.ts";
import { describePatch } from "../domain/patch.ts";
import { sharedMemory } from "../kernels/wasm/encoding.ts";
import { mapMemory } from "../scheme/memory/map.ts";
import type { Shared } from "../scheme/memory/node_memory.ts";
import type { Model } from "../scheme/model.ts";
import { type KernelChoice, ThreadView } from "../scheme/thread_view.ts";
import { stepCost } from "./capacity.ts";
import { NodeExecutor } from "./node_executor.ts";
import { Pool } from "./pool.ts";
import { Slabs } from "./slabs.ts";
import type { SolverOptions, SolverTimes } from "./types.ts";

/** Up to this many seconds a step, the calling thread computes as well. */
const SHORT_STEP = 0.02;

export interface Assembly {
  executor: NodeExecutor;
  slabs: Slabs;
}

/** With `kernels`, the calling thread does all the work with that choice of them. */
export function assemble(
  model: Model,
  { partition, threads: offered, link }: SolverOptions,
  times: SolverTimes,
  kernels?: KernelChoice,
): Assembly {
  const patch = describePatch(model.cells, partition, link?.rank ?? 0, model);
  const threads = kernels ? 1 : Math.min(offered, patch.tiles.length);
  const isLeading = kernels !== undefined || !link && stepCost(model.case) < SHORT_STEP * threads;
  const workers = threads - +isLeading;
  const map = mapMemory(model, patch, workers + 1);
  const shared: Shared = { model, patch, map, memory: sharedMemory(map.bytes) };
  const view = new ThreadView(shared, 0, kernels);
  fillCellTables(patch, view.memory.tables);
  const pool = new Pool(shared, workers, isLeading ? view : undefined);
  return { executor: new NodeExecutor(view, pool, times, link), slabs: new Slabs(view) };
}

/** Whether the records and the kernels of one model serve the other. */
export function hasSameOrders(a: Model, b: Model): boolean {
  return a.species.every(({ shape }, s) => {
    const other = b.species[s].shape;
    return shape.symmetric === other.symmetric && `${shape.orders}` === `${other.orders}`;
  });
}
