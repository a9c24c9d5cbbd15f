// What one thread of this machine can do from WebAssembly.
import { Builder } from "../src/kernels/language/builder.ts";
import { sharedMemory } from "../src/kernels/wasm/encoding.ts";
import { loadWasm } from "../src/kernels/wasm/module.ts";
import * as v from "../src/kernels/language/vector.ts";
import { seconds, type Trial } from "./measuring.ts";

const CHAINS = 12;
const ROUNDS = 2e6;
/** Far more than any cache. */
const BYTES = 2 ** 29;

/** Trials that give f64 multiply-adds, and bytes read and written, per nanosecond. */
export async function machineTrials(): Promise<{ peak: Trial; bandwidth: Trial }> {
  const [multiplyAdd, update] = loadWasm(
    [
      Builder.kernel("multiplyAdd", (b, rounds) => {
        const factor = b.vector(v.load(b.at(0)));
        const sums = Array.from({ length: CHAINS }, (_, i) => b.vector(v.load(b.at(16 * i))));
        b.until(b.integer(0), 4, rounds, () => {
          for (let i = 0; i < 4 * CHAINS; i++) {
            b.set(sums[i % CHAINS], v.multiplyAdd(factor, factor, sums[i % CHAINS]));
          }
        });
        sums.forEach((sum, i) => b.emit(v.store(b.at(16 * i), 0, sum)));
      }),
      Builder.kernel("update", (b, at, end) => {
        const one = b.vector(v.constant(1));
        b.until(at, 64, end, () => {
          for (let i = 0; i < 64; i += 16) b.emit(v.store(at, i, v.add(v.load(at, i), one)));
        });
      }),
    ],
    2,
    sharedMemory(BYTES),
    0,
  );
  const peak = async (): Promise<number> =>
    10 * 2 * CHAINS * ROUNDS / 1e9 / await seconds(() => {
      for (let i = 0; i < 10; i++) multiplyAdd(ROUNDS);
    });
  const bandwidth = async (): Promise<number> =>
    2 * (BYTES - 2 ** 20) / 1e9 / await seconds(() => {
      for (let at = 2 ** 20; at < BYTES; at += 2 ** 20) update(at, at + 2 ** 20);
    });
  for (const warmUp of [peak, bandwidth, peak]) await warmUp();
  return { peak, bandwidth };
}
