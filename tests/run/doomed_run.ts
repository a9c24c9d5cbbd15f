// Resumes a run, and sends itself a signal just before its nth change to a path that matches.
// Usage: doomed_run.ts STORE TILE SIGNAL PATTERN N
import { plane, run, watchChanges } from "./harness.ts";

const [out, tile, signal, pattern, nth] = Deno.args;
let left = Number(nth);
using _ = watchChanges((change) => {
  if (!new RegExp(pattern).test(change) || --left !== 0) return;
  console.log(change);
  Deno.kill(Deno.pid, signal as Deno.Signal);
});
await run(plane("time.end=4"), out, { resume: true, tile: tile.split("x").map(Number) });
