// The stages that give each tile the cells around it.
import type { PatchTile } from "../../domain/patch.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";

/** Tiles whose stencil stays on this node can stream while the faces of the others travel. */
export type TileChoice = "inner" | "border";

interface Along {
  axes: number[];
}

export const packFaces = defineStage<Along>("packFaces", ({ species }, tile, { axes }) => {
  for (const axis of axes) for (const { ghosts } of species) ghosts.pack(tile, axis);
});

export const copyGhosts = defineStage<Along>("copyGhosts", ({ species }, tile, { axes }) => {
  for (const axis of axes) for (const { ghosts } of species) ghosts.fill(tile, axis, "own");
});

/** Whether the tile is among those chosen; if so, it now has all but its walls' ghosts. */
export function completeGhosts(
  { species }: ThreadView,
  tile: PatchTile,
  axes: number[],
  choice: TileChoice,
): boolean {
  const isBorder = axes.some((axis) => tile.isBorder[axis]);
  if (isBorder !== (choice === "border")) return false;
  if (isBorder) {
    for (const axis of axes) for (const { ghosts } of species) ghosts.fill(tile, axis, "peers");
  }
  return true;
}
