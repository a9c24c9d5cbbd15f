// The inputs of the scaling model that depend on the method. None is a wall time.

import process from "node:process";
import { loadCase } from "../src/case/load.ts";
import type { Case } from "../src/case/types.ts";
import { runOnCluster } from "../src/cluster/coordinator/run.ts";
import type { ClusterResult } from "../src/cluster/coordinator/types.ts";
import type { KernelRequest } from "../src/kernels/choice.ts";
import { inScratch, median, stepper, vortex } from "./measuring.ts";
import type { StepCosts, StepTraffic } from "./scaling_model.ts";

/** The block of one of 64 nodes in the forecast. */
export const SIDE = 128;
export const SIZE = vortex(SIDE, 12);

export async function measureStepCosts(name: string, kernels: KernelRequest): Promise<StepCosts> {
  using solver = await stepper(name, SIZE, { kernels });
  const times = [];
  for (let trial = 0; trial < 15; trial++) {
    const before = process.cpuUsage();
    // The shortest trial is one step.
    await solver.trial(0);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1e6);
  }
  return {
    cellSeconds: median(times) / SIDE ** 2,
    ghostShare: solver.shareOf("copyGhosts"),
    convectionShare: solver.shareOf("streamPolynomial", "streamHll"),
    ...await countTraffic(await loadCase(name, { set: SIZE })),
  };
}

/** Counted on a small grid, as the difference of a longer and a shorter run. */
export async function countTraffic(c: Case): Promise<StepTraffic> {
  const side = 8;
  const count = (end: number): Promise<ClusterResult> => {
    const domain = { ...c.domain, cells: [2 * side, side] };
    const brief = { ...c, domain, time: { end, step: 1e-3 } };
    return inScratch((out) => runOnCluster(brief, { out, nodes: 2, tile: [side, side] }));
  };
  const [short, long] = await Promise.all([count(2e-3), count(6e-3)]);
  const perStep = (key: "bytes" | "exchanges" | "reductions"): number =>
    (long.nodes[1].traffic[key] - short.nodes[1].traffic[key]) / (long.step - short.step);
  return {
    faceBytes: perStep("bytes") / (2 * side),
    exchanges: perStep("exchanges"),
    reductions: perStep("reductions"),
  };
}
