// A tile updates its cells in place, so it first copies the cells around it into ghost records.
// Each line of groups has `reach` of them before it and as many after it.
import { coordinatesOf, lineStart, strideOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { Kernels } from "../../kernels/types.ts";
import type { Grid } from "./grid.ts";
import type { SpeciesMap } from "./map.ts";
import type { NodeMemory } from "./node_memory.ts";
import { Expansion, type Records } from "./records.ts";

/** The end of a line of cells at a wall. */
export interface WallLine {
  /** Nearest first. They start as copies of their mirror images, the first as the last cell. */
  ghosts: readonly Expansion[];
  lastButOne: Expansion;
  /** Where the last cell lies in the grid. */
  place: readonly number[];
}

export class GhostRecords {
  readonly #at: SpeciesMap;
  readonly #reach: number;
  readonly #sentAt: Float64Array;
  readonly #receivedAt: Float64Array;
  readonly #sources: number[];
  readonly #cursors: Expansion[];

  constructor(
    private readonly memory: NodeMemory,
    private readonly grid: Grid,
    species: number,
    private readonly records: Records,
    private readonly kernels: Kernels,
  ) {
    this.#at = memory.map.species[species];
    this.#reach = memory.patch.reach;
    this.#sentAt = memory.doubles(memory.map.sentAt);
    this.#receivedAt = memory.doubles(memory.map.receivedAt);
    this.#sources = new Array(records.lanes).fill(0);
    this.#cursors = Array.from(
      { length: this.#reach + 1 },
      () => new Expansion(memory.heap, records.lanes),
    );
  }

  /** Ghost `index` of a line: those before it, farthest first, then those after it. */
  of(tile: PatchTile, axis: number, line: number, index: number): number {
    return this.#at.ghosts[tile.place][axis] +
      (2 * this.#reach * line + index) * this.records.bytes;
  }

  /** Fills the ghosts that copy this node's cells, or those that peers have sent. */
  fill(tile: PatchTile, axis: number, from: "own" | "peers"): void {
    const { records: { lanes }, grid } = this;
    const { cellOfSlot } = this.memory.tables;
    const [stride, length, reach] = [strideOf(tile.part, axis), tile.part[axis], this.#reach];
    for (let line = 0; line < tile.groupCount / length; line++) {
      const first = tile.firstGroup + lineStart(line, stride, length);
      for (let index = 0; index < 2 * reach; index++) {
        const end = index < reach ? first : first + (length - 1) * stride;
        const offset = index < reach ? index - reach : index - reach + 1;
        for (let lane = 0; lane < lanes; lane++) {
          this.#sources[lane] = grid.neighbour(cellOfSlot[lanes * end + lane], axis, offset);
        }
        const ghost = this.of(tile, axis, line, index);
        if (from === "own") this.#gatherOwn(ghost);
        else this.#gatherReceived(ghost);
      }
    }
  }

  /**
   * Visits each line of each lane whose ghosts reach beyond this wall. Of the visits for one cell
   * at the wall, one is counted, and that one has all its ghosts.
   */
  beyondWall(
    tile: PatchTile,
    axis: number,
    side: number,
    visit: (line: WallLine, isCounted: boolean) => void,
  ): void {
    const { patch, tables: { cellOfSlot, slotOfCell } } = this.memory;
    const [stride, length, reach] = [strideOf(tile.part, axis), tile.part[axis], this.#reach];
    const near = tile.partOrigins.flatMap((origin, lane) => {
      const before = tile.origin[axis] + origin[axis];
      const gap = side === 0 ? before : patch.cells[axis] - before - length;
      return gap < reach ? [{ lane, gap, ghosts: this.#cursors.slice(gap + 1) }] : [];
    });
    // The lanes of a line share their cache lines, so they are the inner loop.
    for (let line = 0; line < tile.groupCount / length; line++) {
      const first = tile.firstGroup + lineStart(line, stride, length);
      for (const { lane, gap, ghosts } of near) {
        /** The record at a depth from the wall; those beyond it are negative. */
        const recordAt = (depth: number): number => {
          const along = side === 0 ? depth - gap : length - 1 + gap - depth;
          return along >= 0 && along < length
            ? this.records.of(first + along * stride)
            : this.of(tile, axis, line, reach + (along < 0 ? along : along - length));
        };
        ghosts.forEach((ghost, g) => ghost.moveTo(recordAt(-1 - g), lane));
        const lastButOne = this.#cursors[gap].moveTo(recordAt(1), lane);
        const slot = patch.lanes * (first + side * (length - 1) * stride) + lane;
        const place = coordinatesOf(tile, cellOfSlot[slot]);
        place[axis] = side * (patch.cells[axis] - 1);
        visit({ ghosts, lastButOne, place }, gap === 0 && slotOfCell[cellOfSlot[slot]] === slot);
      }
    }
  }

  /** Copies the tile's cells that peers need into their outboxes. */
  pack(tile: PatchTile, axis: number): void {
    const { records, kernels: { move } } = this;
    for (const [from, to] of tile.sentRanges[axis]) {
      for (let sent = from; sent < to; sent++) {
        const source = records.addressOf(this.memory.tables.sentCells[sent]);
        move.copyCell(source, 8 * records.lanes, this.#sentAt[sent] + this.#at.offsetInMessage, 8);
      }
    }
  }

  /** Lanes that a peer will fill meanwhile copy one of this node's cells, so that all move at once. */
  #gatherOwn(ghost: number): void {
    const { records, kernels: { move } } = this;
    const { cellCount } = this.memory.patch;
    const sources = this.#sources;
    const own = sources.find((cell) => cell < cellCount);
    if (own === undefined) return;
    for (let lane = 0; lane < sources.length; lane++) {
      sources[lane] = records.addressOf(sources[lane] < cellCount ? sources[lane] : own);
    }
    const isRecord = sources[0] % (8 * records.lanes) === 0 &&
      sources.every((address, lane) => address === sources[0] + 8 * lane);
    if (isRecord) move.copy(sources[0], ghost);
    else move.gather(sources, ghost);
  }

  #gatherReceived(ghost: number): void {
    const { records: { lanes }, kernels: { move } } = this;
    const { cellCount } = this.memory.patch;
    this.#sources.forEach((cell, lane) => {
      if (cell < cellCount) return;
      const source = this.#receivedAt[cell - cellCount] + this.#at.offsetInMessage;
      move.copyCell(source, 8, ghost + 8 * lane, 8 * lanes);
    });
  }
}
