import type { GhostRule } from "./rule.ts";

/** No gradient across the edge: every ghost is the last cell. */
export const copy: GhostRule = (_, { indices }) => ({ ghosts }) => {
  for (let g = 1; g < ghosts.length; g++) {
    for (let i = 0; i < indices.count; i++) ghosts[g].set(i, ghosts[0].get(i));
  }
};
