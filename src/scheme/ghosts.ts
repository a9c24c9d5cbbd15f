// A tile updates its cells in place, so it first copies the cells around it into ghost records.
import { lineStart, strideOf } from "../domain/cell_tables.ts";
import type { PatchTile } from "../domain/patch.ts";
import { VECTOR_BYTES } from "../kernels/wasm/vector.ts";
import { ARGUMENT } from "./slots.ts";
import { addressOf, type Stage, type Workbench } from "./workbench.ts";

/** The axis argument that stands for all of them. */
export const ALL_AXES = -1;

/** The axes that a stage is asked to work along. */
export function askedAxes({ model, arguments: values }: Workbench): number[] {
  const asked = values[ARGUMENT.axis];
  return asked === ALL_AXES ? model.activeAxes : [asked];
}

/** Fills the tile's ghosts: those that copy this node's cells, or those that peers have sent. */
function fillGhosts(bench: Workbench, tile: PatchTile, fromPeers: boolean): void {
  const { neighbours, cellOfSlot, slotOfCell, receivedAt } = bench;
  const { reach, cellCount, cells } = bench.patch;
  for (const axis of askedAxes(bench)) {
    const [stride, length] = [strideOf(tile.half, axis), tile.half[axis]];
    for (const species of bench.species) {
      const { move } = species.kernels;
      const copyLane = (cell: number, target: number): void => {
        if (cell >= cellCount !== fromPeers) return;
        if (fromPeers) {
          const source = receivedAt[cell - cellCount] + species.at.offsetInMessage;
          move.copyCell(source, 8, target, VECTOR_BYTES);
        } else {
          move.copyCell(addressOf(species, slotOfCell[cell]), VECTOR_BYTES, target, VECTOR_BYTES);
        }
      };
      let ghost = species.at.ghosts[tile.place][axis];
      for (let line = 0; line < tile.pairCount / length; line++) {
        const start = tile.firstPair + lineStart(line, stride, length);
        for (let g = 0; g < 2 * reach; g++, ghost += species.recordBytes) {
          const end = g < reach ? start : start + (length - 1) * stride;
          const column = axis * 2 * reach + (g < reach ? 2 * (reach - 1 - g) : 2 * (g - reach) + 1);
          const a = neighbours[cellOfSlot[2 * end] * cells.length * 2 * reach + column];
          const b = neighbours[cellOfSlot[2 * end + 1] * cells.length * 2 * reach + column];
          if (a >= cellCount || b >= cellCount) {
            copyLane(a, ghost);
            copyLane(b, ghost + 8);
          } else if (!fromPeers) {
            const first = addressOf(species, slotOfCell[a]);
            const second = addressOf(species, slotOfCell[b]);
            if (first % VECTOR_BYTES === 0 && second === first + 8) move.copy(first, ghost);
            else move.pair(first, second, ghost);
          }
        }
      }
    }
  }
}

export const copyGhosts: Stage = (bench, tile) => fillGhosts(bench, tile, false);

/** Whether the tile is among those that the stage is asked for; if so, its ghosts are now whole. */
export function isReady(bench: Workbench, tile: PatchTile): boolean {
  const isBorder = askedAxes(bench).some((axis) => tile.isBorder[axis]);
  if (+isBorder !== bench.arguments[ARGUMENT.border]) return false;
  if (isBorder) fillGhosts(bench, tile, true);
  return true;
}

/** Copies the tile's cells that peers need into their outboxes. */
export const packFaces: Stage = (bench, tile) => {
  for (const axis of askedAxes(bench)) {
    for (const [from, to] of tile.sentRanges[axis]) {
      for (let sent = from; sent < to; sent++) {
        const slot = bench.slotOfCell[bench.sentCells[sent]];
        for (const species of bench.species) {
          const target = bench.sentAt[sent] + species.at.offsetInMessage;
          species.kernels.move.copyCell(addressOf(species, slot), VECTOR_BYTES, target, 8);
        }
      }
    }
  }
};
