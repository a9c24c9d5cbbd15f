import { serveNode } from "../src/cluster/node.ts";
import type { NodeOptions } from "../src/cluster/types.ts";
import { drawMembers } from "../src/sweep/worker.ts";

/** What `larmor node` runs on each machine: it serves runs, and between them draws on sweeps. */
export function serveMachine(options: Omit<NodeOptions, "idleWork">): Promise<void> {
  // A group is kept for its own runs.
  return serveNode({ ...options, idleWork: options.group === undefined ? drawMembers : undefined });
}
