// The back end of one node's kernels.
import type { ResolvedCase } from "../case/types.ts";
import type { Partition } from "../domain/tiles.ts";
import { type Choice, chooseBackend, kernelRequest, type Manner } from "../kernels/choice.ts";
import { buildModel } from "../scheme/model.ts";
import { modelMemory, NODE_MEMORY_LIMIT } from "./capacity.ts";
import { stepCost } from "./cost.ts";

export interface NodeShare {
  case: ResolvedCase;
  partition: Partition;
  rank: number;
  threads: number;
  availableBytes: number;
  /** About how many steps the run takes. */
  steps: number;
}

/** Wide vectors cut a tile into more parts, with more ghost cells; they narrow if those do not fit. */
export async function chooseKernels(
  request: string | undefined,
  share: NodeShare,
  manner: Manner,
): Promise<Choice> {
  const { case: c, partition, rank, threads, availableBytes, steps } = share;
  const specs = buildModel(c).species.map(({ spec }) => spec);
  const choice = await chooseBackend(kernelRequest(request), specs, steps * stepCost(c, 2), manner);
  const room = Math.min(availableBytes, NODE_MEMORY_LIMIT);
  let { lanes } = choice.backend;
  while (lanes > 2 && modelMemory(buildModel(c, lanes), partition, rank, threads) > room) {
    lanes /= 2;
  }
  return { ...choice, backend: { ...choice.backend, lanes } };
}
