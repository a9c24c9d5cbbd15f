import { serveNode } from "../src/cluster/node/node.ts";
import type { ServeOptions } from "../src/cluster/node/types.ts";
import { drawMembers } from "../src/sweep/worker.ts";

/** What `larmor node` runs on each machine: it serves runs, and between them draws on sweeps. */
export function serveMachine(options: Omit<ServeOptions, "idleWork">): Promise<void> {
  // A group is kept for its own runs.
  return serveNode({ ...options, idleWork: options.group === undefined ? drawMembers : undefined });
}
