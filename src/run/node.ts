import { chooseKernels } from "../engine/kernel_choice.ts";
import { createSolver } from "../engine/solver.ts";
import { RunError } from "../errors.ts";
import { describeChoice } from "../kernels/choice.ts";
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
  const { case: c, partition, steps = Infinity } = plan;
  const share = { case: c, partition, threads, availableBytes };
  const choice = await chooseKernels(options.kernels, { ...share, rank: link?.rank ?? 0, steps }, {
    aside: link !== undefined,
  });
  const solver = await createSolver({ ...share, link, backend: choice.backend });
  try {
    const writer = new Writer(backend, plan, abandon);
    const node = { plan, solver, link, writer, queue: new WriteQueue(writer) };
    const result = await new TimeLoop(node, options, began).run();
    return { ...result, kernels: describeChoice(choice) };
  } finally {
    solver.close();
  }
}
