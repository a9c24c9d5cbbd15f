import { Builder } from "./wasm/builder.ts";
import { assemble, PAGE_BYTES, sharedMemory } from "./wasm/encoding.ts";
import * as v from "./wasm/vector.ts";

/** Whether a multiply-add rounds once on this processor. Nodes that differ in it differ in bits. */
export function isFused(): boolean {
  const probe = Builder.kernel("probe", false, (b) => {
    const [x, y, z] = [0, 8, 16].map((address) => v.broadcast(b.at(address)));
    b.emit(v.store(b.at(0), 0, v.multiplyAdd(x, y, z)));
  });
  const memory = sharedMemory(PAGE_BYTES);
  const numbers = new Float64Array(memory.buffer);
  numbers.set([1 + 2 ** -30, 1 - 2 ** -30, -1]);
  const { exports } = new WebAssembly.Instance(assemble([probe], PAGE_BYTES), { env: { memory } });
  (exports.probe as () => void)();
  return numbers[0] !== 0;
}
