// Which node writes each chunk of a frame. Every node works this out alike.

import { listTiles, type Partition, product, type Tile } from "../domain/tiles.ts";
import type { FrameVariable } from "../engine/types.ts";
import { type Box, overlap, tilesTouching } from "../domain/boxes.ts";
import { chunkParts, type ZarrArray } from "../store/zarr.ts";
import type { RunArrays } from "./arrays.ts";

/** The most that a node gathers in one exchange, unless one chunk is larger. */
const ROUND_BYTES = 8 * 2 ** 20;

/** The same numbers of every cell, of one variable and species. */
export interface FramePart {
  variable: FrameVariable;
  array: ZarrArray;
  species: number;
  /** Its place along the array's last dimension, in chunks, and the numbers that lie there. */
  place: number;
  from: number;
  count: number;
  /** The cells of a whole chunk, x first. */
  chunkCells: number[];
}

/** The cells that a tile gives to a chunk. */
export interface Piece {
  tile: Tile;
  box: Box;
  owner: number;
}

export interface FrameChunk {
  part: FramePart;
  box: Tile;
  pieces: Piece[];
  /** The rank that writes it. */
  writer: number;
}

/** The chunks of a frame in which one node has a share. */
export interface NodeChunks {
  /** Those that lie on this node alone. */
  whole: FrameChunk[];
  /** For each exchange, those that span nodes. Every node has as many rounds. */
  rounds: FrameChunk[][];
}

/** A chunk's cells, and how many of them each rank has. */
type Spread = Pick<FrameChunk, "box" | "pieces"> & { shares: Map<number, number> };

export function chunksOfNode(
  frames: RunArrays["frames"],
  cells: number[],
  partition: Partition,
  rank: number,
): NodeChunks {
  const result: NodeChunks = { whole: [], rounds: [] };
  const spreads = new Map<string, Spread[]>();
  const gathered = new Map<number, number>();
  for (const part of frames.flatMap((frame) => partsOf(frame, cells.length))) {
    const shape = part.chunkCells.join();
    if (!spreads.has(shape)) spreads.set(shape, spreadsOf(cells, part.chunkCells, partition));
    for (const { box, pieces, shares } of spreads.get(shape)!) {
      if (shares.size === 1) {
        if (shares.has(rank)) result.whole.push({ part, box, pieces, writer: rank });
        continue;
      }
      const writer = chooseWriter(shares, gathered);
      const before = gathered.get(writer) ?? 0;
      gathered.set(writer, before + 8 * part.count * product(box.size));
      const round = result.rounds[Math.floor(before / ROUND_BYTES)] ??= [];
      if (shares.has(rank)) round.push({ part, box, pieces, writer });
    }
  }
  // A chunk of a whole round's size may leave a hole.
  return { ...result, rounds: result.rounds.filter(() => true) };
}

function partsOf({ variable, array }: RunArrays["frames"][number], axes: number): FramePart[] {
  const { perSpecies, extra } = variable;
  const firstAxis = perSpecies ? 2 : 1;
  const chunkCells = array.chunks.slice(firstAxis, firstAxis + axes).reverse();
  const runs = chunkParts(extra?.size ?? 1, extra ? array.chunks.at(-1)! : 1);
  return Array.from(
    { length: perSpecies ? array.shape[1] : 1 },
    (_, species) =>
      runs.map((run, place) => ({ variable, array, species, place, ...run, chunkCells })),
  ).flat();
}

function spreadsOf(cells: number[], chunkCells: number[], partition: Partition): Spread[] {
  return listTiles(cells, chunkCells).map((box) => {
    const pieces = tilesTouching(box, cells, partition.tile)
      .map((tile) => ({ tile, box: overlap(tile, box), owner: partition.owners[tile.index] }));
    const shares = new Map<number, number>();
    for (const { owner, box } of pieces) {
      shares.set(owner, (shares.get(owner) ?? 0) + product(box.size));
    }
    return { box, pieces, shares };
  });
}

/** Of the ranks with a large share, so that little travels, the one that has gathered least. */
function chooseWriter(shares: Map<number, number>, gathered: Map<number, number>): number {
  const largest = Math.max(...shares.values());
  const load = (rank: number): number => gathered.get(rank) ?? 0;
  return [...shares.keys()].filter((rank) => 2 * shares.get(rank)! >= largest)
    .reduce((best, rank) => load(rank) < load(best) ? rank : best);
}
