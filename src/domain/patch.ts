import { listTiles, type Partition, product, ravel, type Tile, tileCounts } from "./tiles.ts";

/**
 * A tile of this node. It is cut into equal parts, one for each lane of a vector, so that a stencil
 * never crosses lanes. Where it does not divide, parts overlap and compute the same cells alike.
 * A group is the cells that have the same place in their parts.
 */
export interface PatchTile extends Tile {
  /** Its place among this node's tiles. */
  place: number;
  firstCell: number;
  cellCount: number;
  endCell: number;
  /** The size of a part, which is the grid of groups. */
  part: number[];
  /** Where each lane's part starts within the tile. */
  partOrigins: number[][];
  firstGroup: number;
  groupCount: number;
  endGroup: number;
  /** For each axis, whether the stencil reaches another node. */
  isBorder: boolean[];
  /** For each axis, the stretches of the list of sent cells that lie in this tile. */
  sentRanges: [from: number, to: number][][];
}

/** The cells of a tile that have one coordinate along an axis. */
export interface Plane {
  tile: Tile;
  coordinate: number;
}

/** For each axis, the planes that go to and come from another node, in an order both agree on. */
export interface Peer {
  rank: number;
  sent: Plane[][];
  received: Plane[][];
}

/** One node's part of the grid. Its cells are numbered tile by tile; those of peers follow. */
export interface Patch {
  cells: number[];
  periodic: boolean[];
  tileShape: number[];
  reach: number;
  lanes: number;
  tiles: PatchTile[];
  cellCount: number;
  groupCount: number;
  peers: Peer[];
}

/**
 * The index of the tile that holds `coordinate` of `tile`, which may lie outside it, and where.
 * Beyond a wall lies the mirror image of the cells before it.
 */
export function locate(
  { cells, periodic, tileShape }: Pick<Patch, "cells" | "periodic" | "tileShape">,
  tile: Tile,
  axis: number,
  coordinate: number,
): { index: number; coordinate: number } {
  const period = periodic[axis] ? cells[axis] : 2 * cells[axis];
  const phase = ((tile.origin[axis] + coordinate) % period + period) % period;
  const wrapped = phase < cells[axis] ? phase : period - 1 - phase;
  const position = tile.position.with(axis, Math.floor(wrapped / tileShape[axis]));
  return {
    index: ravel(position, tileCounts(cells, tileShape)),
    coordinate: wrapped % tileShape[axis],
  };
}

export function planeCells(planes: Plane[], axis: number): number {
  return planes.reduce((count, { tile }) => count + product(tile.size) / tile.size[axis], 0);
}

export function describePatch(
  cells: number[],
  { tile: tileShape, owners }: Partition,
  rank: number,
  { reach, lanes, periodic }: Pick<Patch, "reach" | "lanes" | "periodic">,
): Patch {
  const all = listTiles(cells, tileShape);
  const patch: Patch = {
    cells,
    periodic,
    tileShape,
    reach,
    lanes,
    tiles: [],
    cellCount: 0,
    groupCount: 0,
    peers: [],
  };
  const peers = new Map<number, Peer>();
  for (const tile of all.filter(({ index }) => owners[index] === rank)) {
    const isBorder = cells.map(() => false);
    tile.size.forEach((size, axis) => {
      for (let step = 1; step <= reach; step++) {
        for (const [outside, inward] of [[-step, 1], [size - 1 + step, -1]]) {
          // The cells whose images lie beyond a wall are within reach anyway.
          const place = tile.origin[axis] + outside;
          if (!patch.periodic[axis] && (place < 0 || place >= cells[axis])) continue;
          const { index, coordinate } = locate(patch, tile, axis, outside);
          const owner = owners[index];
          if (owner === rank) continue;
          isBorder[axis] = true;
          const peer = peers.get(owner) ??
            { rank: owner, sent: cells.map(() => []), received: cells.map(() => []) };
          peers.set(owner, peer);
          peer.received[axis].push({ tile: all[index], coordinate });
          for (let distance = step; distance <= Math.min(reach, step + size - 1); distance++) {
            peer.sent[axis].push({ tile, coordinate: outside + inward * distance });
          }
        }
      }
    });
    const { part, partOrigins } = cutIntoParts(tile.size, lanes);
    const [cellCount, groupCount] = [product(tile.size), product(part)];
    patch.tiles.push({
      ...tile,
      place: patch.tiles.length,
      firstCell: patch.cellCount,
      cellCount,
      endCell: patch.cellCount + cellCount,
      part,
      partOrigins,
      firstGroup: patch.groupCount,
      groupCount,
      endGroup: patch.groupCount + groupCount,
      isBorder,
      sentRanges: cells.map(() => []),
    });
    patch.cellCount += cellCount;
    patch.groupCount += groupCount;
  }
  patch.peers = [...peers.values()].sort((a, b) => a.rank - b.rank).map((peer) => ({
    rank: peer.rank,
    sent: peer.sent.map(sortPlanes),
    received: peer.received.map(sortPlanes),
  }));
  const own = new Map(patch.tiles.map((tile) => [tile.index, tile]));
  let sent = 0;
  for (const peer of patch.peers) {
    peer.sent.forEach((planes, axis) => {
      for (const plane of planes) {
        const from = sent;
        sent += planeCells([plane], axis);
        own.get(plane.tile.index)!.sentRanges[axis].push([from, sent]);
      }
    });
  }
  return patch;
}

/** Halves the tile until there is a part for each lane. */
function cutIntoParts(size: number[], lanes: number): Pick<PatchTile, "part" | "partOrigins"> {
  const part = [...size];
  let partOrigins = [size.map(() => 0)];
  while (partOrigins.length < lanes) {
    const axis = cheapestSplit(part);
    const apart = Math.floor(part[axis] / 2);
    part[axis] -= apart;
    partOrigins = partOrigins.flatMap((
      origin,
    ) => [origin, origin.with(axis, origin[axis] + apart)]);
  }
  return { part, partOrigins };
}

/** A split adds ghost cells, which are cheap; an odd one also computes a plane twice. */
function cheapestSplit(size: number[]): number {
  const costs = size.map((count) => (0.5 + count % 2) / count);
  return costs.lastIndexOf(Math.min(...costs));
}

function sortPlanes(planes: Plane[]): Plane[] {
  const compare = (a: Plane, b: Plane): number =>
    a.tile.index - b.tile.index || a.coordinate - b.coordinate;
  return planes.sort(compare).filter((plane, i) => i === 0 || compare(plane, planes[i - 1]) !== 0);
}
