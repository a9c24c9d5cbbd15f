// One thread: the cost of a step against the plain twin and against the machine's limits.
import { TwinKernels } from "../src/kernels/twin.ts";
import { machineTrials } from "./machine.ts";
import {
  interleave,
  median,
  medianRatio,
  METHODS,
  stepper,
  type Table,
  vortex,
} from "./measuring.ts";
import { countingKernels } from "./operation_count.ts";

/** A step must at least read and write each coefficient once. */
const BYTES_PER_COEFFICIENT = 16;

const PROBLEMS = [
  { shape: "1D2V", name: "weibel", order: 12, set: ["domain.cells=[512]", "method.order=12"] },
  { shape: "1D2V", name: "weibel", order: 30, set: ["domain.cells=[512]", "method.order=30"] },
  { shape: "2D3V", name: "orszag-tang", order: 12, set: vortex(32, 12) },
  { shape: "2D3V", name: "orszag-tang", order: 30, set: vortex(16, 30) },
];

export async function stepCost(): Promise<Table[]> {
  const machine = await machineTrials();
  const [peaks, bandwidths]: number[][] = [[], []];
  const [stages, limits]: Table["rows"][] = [[], []];
  for (const [method, folder] of Object.entries(METHODS)) {
    for (const { shape, name, order, set } of PROBLEMS) {
      using fast = await stepper(folder + name, set);
      using plain = await stepper(folder + name, set, {
        kernels: (simd, memory) => new TwinKernels(simd.spec, memory, simd.move),
        warmUp: 0.2,
      });
      const [time, twin, peak, bandwidth] = await interleave([
        fast.trial,
        plain.trial,
        machine.peak,
        machine.bandwidth,
      ], 3);
      peaks.push(...peak);
      bandwidths.push(...bandwidth);

      const counter = { multiplyAdds: 0 };
      using counted = await stepper(folder + name, set, { kernels: countingKernels(counter) });
      counter.multiplyAdds = 0;
      await counted.step();
      const work = counter.multiplyAdds / counted.coefficients;
      const bound = peak.map((rate, round) =>
        Math.max(work / rate, BYTES_PER_COEFFICIENT / bandwidth[round])
      );

      const label = { "Method": method, "Case": shape, "Order": order };
      const part = (...names: string[]): number => median(time) * fast.shareOf(...names);
      stages.push({
        ...label,
        "Step": median(time),
        "Ghost cells": part("copyGhosts"),
        "Convection": part("streamPolynomial", "streamHll"),
        "Force and fields": part("findLaggedElectric"),
        "Diagnostics": part("measure"),
      });
      limits.push({
        ...label,
        "Twin, ns": median(twin),
        "Times the twin": medianRatio(twin, time),
        "Multiply-adds": work,
        "Bytes": BYTES_PER_COEFFICIENT,
        "Roofline, ns": median(bound),
        "% of roofline": 100 * medianRatio(bound, time),
      });
    }
  }
  return [
    {
      title: "One thread of this machine, from WebAssembly:",
      rows: [{
        "f64x2 peak, 10^9 multiply-adds/s": median(peaks),
        "Memory, GB/s": median(bandwidths),
      }],
    },
    { title: "Nanoseconds per coefficient and step, on one thread:", rows: stages },
    {
      title: "The same steps against the plain twin and the roofline, per coefficient:",
      rows: limits,
    },
  ];
}
