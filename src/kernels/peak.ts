// How fast one thread of this machine multiplies and adds.
import { Builder } from "./language/builder.ts";
import type { Kernel } from "./language/syntax.ts";
import * as v from "./language/vector.ts";
import { PAGE_BYTES, sharedMemory } from "./wasm/encoding.ts";
import { loadWasm } from "./wasm/module.ts";

/** Independent sums: enough to keep the processor's units busy, and few enough for its registers. */
export const CHAINS = 12;

/** Multiply-adds a nanosecond in WebAssembly, on the reference machine of docs/performance.md. */
const REFERENCE_PEAK = 12.8;

/** `multiplyAdd(rounds)`: in each round, one multiply-add for each chain and lane. */
export function peakKernel(lanes: number): Kernel {
  return Builder.kernel("multiplyAdd", (b, rounds) => {
    const [factor, ...sums] = Array.from(
      { length: 1 + CHAINS },
      (_, i) => b.vector(v.load(b.at(8 * lanes * i))),
    );
    b.until(b.integer(0), 4, rounds, () => {
      for (let i = 0; i < 4 * CHAINS; i++) {
        b.set(sums[i % CHAINS], v.multiplyAdd(factor, factor, sums[i % CHAINS]));
      }
    });
    sums.forEach((sum, i) => b.emit(v.store(b.at(8 * lanes * i), 0, sum)));
  });
}

/** How many times as long this machine takes as the reference one; the best of some 20 ms of trials. */
export function machineSlowness(): number {
  const rounds = 1e5;
  const [multiplyAdd] = loadWasm([peakKernel(2)], 2, sharedMemory(PAGE_BYTES), 0);
  const times = Array.from({ length: 80 }, () => {
    const start = performance.now();
    multiplyAdd(rounds);
    return 1e6 * (performance.now() - start);
  });
  return Math.min(...times) * REFERENCE_PEAK / (2 * CHAINS * rounds);
}
