// V8 does not count shared memory as a reason to collect garbage, so left alone a node would hold
// one run's state under the next.

import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { pause } from "../waiting.ts";

const LONGEST_PAUSE_MILLISECONDS = 2500;

let collect: (() => void) | undefined;

export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc");
  }
  collect?.();
}

/**
 * Gives the memory of a closed solver back to the system. `witness` is something that the solver
 * holds; writes still under way may keep both for a while.
 */
export async function freeMemory(witness: WeakRef<object> | undefined): Promise<void> {
  for (let wait = 2; witness?.deref() && wait < LONGEST_PAUSE_MILLISECONDS; wait *= 4) {
    await pause(wait);
    collectGarbage();
  }
}
