// What one thread of this machine can do from native kernels.
import { loaderOf } from "../src/kernels/backend.ts";
import { chooseBackend } from "../src/kernels/choice.ts";
import { Builder } from "../src/kernels/language/builder.ts";
import * as v from "../src/kernels/language/vector.ts";
import { CHAINS, peakKernel } from "../src/kernels/peak.ts";
import { sharedMemory } from "../src/kernels/wasm/encoding.ts";
import { seconds, type Trial } from "./measuring.ts";

const ROUNDS = 1e7;
/** Far more than any cache. */
const BYTES = 2 ** 29;

/** Trials that give f64 multiply-adds, and bytes read and written, per nanosecond. */
export async function machineTrials(): Promise<{ lanes: number; peak: Trial; bandwidth: Trial }> {
  const { backend } = await chooseBackend("native", [], Infinity, { forecast: true });
  const { lanes } = backend;
  const size = 8 * lanes;
  const kernels = [
    peakKernel(lanes),
    Builder.kernel("update", (b, at, end) => {
      const one = b.vector(v.constant(1));
      b.until(at, 64, end, () => {
        for (let i = 0; i < 64; i += size) b.emit(v.store(at, i, v.add(v.load(at, i), one)));
      });
    }),
  ];
  const [multiplyAdd, update] = loaderOf(backend)(kernels, lanes, sharedMemory(BYTES), 0);
  const peak = async (): Promise<number> =>
    lanes * CHAINS * ROUNDS / 1e9 / await seconds(() => multiplyAdd(ROUNDS));
  const bandwidth = async (): Promise<number> =>
    2 * (BYTES - 2 ** 20) / 1e9 / await seconds(() => update(2 ** 20, BYTES));
  await bandwidth();
  return { lanes, peak, bandwidth };
}
