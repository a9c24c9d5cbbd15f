// The memory and the threads of a node, for one set of orders.
import { fillCellTables } from "../domain/cell_tables.ts";
import { describePatch } from "../domain/patch.ts";
import { WASM } from "../kernels/backend.ts";
import { sharedMemory } from "../kernels/wasm/encoding.ts";
import { mapMemory } from "../scheme/memory/map.ts";
import type { Shared } from "../scheme/memory/node_memory.ts";
import type { Model } from "../scheme/model.ts";
import { ThreadView } from "../scheme/thread_view.ts";
import { stepCost } from "./cost.ts";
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

export function assemble(
  model: Model,
  { partition, threads: offered, link, backend = WASM, computesHere }: SolverOptions,
  times: SolverTimes,
): Assembly {
  const patch = describePatch(model.cells, partition, link?.rank ?? 0, model);
  const threads = Math.min(offered, patch.tiles.length);
  const isLeading = computesHere || !link && stepCost(model.case) < SHORT_STEP * threads;
  const workers = threads - +isLeading;
  const map = mapMemory(model, patch, workers + 1);
  const shared: Shared = { model, patch, map, memory: sharedMemory(map.bytes), backend };
  // A thread that only steers must not wait for a compiler: it may have heartbeats to send.
  const view = new ThreadView(isLeading ? shared : { ...shared, backend: WASM }, 0);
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
