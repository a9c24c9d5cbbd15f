import { createSolver } from "../engine/solver.ts";
import { RunError } from "../errors.ts";
import { joinClaim } from "../store/claim.ts";
import { openBackend } from "../store/location.ts";
import { WriteQueue } from "../store/write_queue.ts";
import { Writer } from "../store/writer.ts";
import { availableMemory } from "./available_memory.ts";
import { TimeLoop } from "./time_loop.ts";
import type { NodeOptions, RunResult } from "./types.ts";

/** Runs one node's part of a plan, from the start or a checkpoint to the end or a stop. */
export async function runNode(options: NodeOptions): Promise<RunResult> {
  const began = performance.now();
  const { plan, threads, link, abandon, availableBytes = availableMemory() } = options;
  const backend = await openBackend(plan.location);
  if (!await joinClaim(backend, plan)) {
    throw new RunError(
      `${plan.location} is not, on this machine, the store that the run has claimed; ` +
        "all nodes need one folder on a shared file system, or an s3:// address",
    );
  }
  const { case: c, partition } = plan;
  const solver = await createSolver({ case: c, partition, threads, link, availableBytes });
  try {
    const writer = new Writer(backend, plan, abandon);
    const node = { plan, solver, link, writer, queue: new WriteQueue() };
    return await new TimeLoop(node, options, began).run();
  } finally {
    solver.close();
  }
}
