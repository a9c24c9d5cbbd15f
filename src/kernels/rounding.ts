import { Builder } from "./language/builder.ts";
import * as v from "./language/vector.ts";
import { PAGE_BYTES, sharedMemory } from "./wasm/encoding.ts";
import { loadWasm } from "./wasm/module.ts";

/** Whether a multiply-add rounds once on this processor. Nodes that differ in it differ in bits. */
export function isFused(): boolean {
  const probe = Builder.kernel("probe", (b) => {
    const [x, y, z] = [0, 8, 16].map((offset) => v.broadcast(b.at(offset)));
    b.emit(v.store(b.at(0), 0, v.multiplyAdd(x, y, z)));
  });
  const memory = sharedMemory(PAGE_BYTES);
  const numbers = new Float64Array(memory.buffer);
  numbers.set([1 + 2 ** -30, 1 - 2 ** -30, -1]);
  loadWasm([probe], 2, memory, 0)[0]();
  return numbers[0] !== 0;
}
