import { listTiles, type Partition, product, type Tile, tileCounts } from "./tiles.ts";

/**
 * Tiles of up to this many cells keep threads evenly loaded. Cut into a part for each of eight
 * lanes, they need a fifth as much memory for their ghosts as for the state; smaller ones need more.
 */
const LARGEST_TILE = 12800;

/** A tile shape that gives each of `workers` threads a like share, with little surface. */
export function chooseTile(cells: readonly number[], workers: number): number[] {
  const wanted = Math.min(
    product(cells),
    workers * Math.ceil(product(cells) / LARGEST_TILE / workers),
  );
  let best = [...cells];
  let bestCost = Infinity;
  const visit = (tile: number[], count: number): void => {
    if (tile.length < cells.length) {
      const along = cells[tile.length];
      let previous = 0;
      for (let cuts = 1; cuts <= along && count * cuts <= 4 * wanted; cuts++) {
        const size = Math.ceil(along / cuts);
        if (size !== previous) visit([...tile, size], count * Math.ceil(along / size));
        previous = size;
      }
    } else if (count >= wanted) {
      // The busiest thread's cells, and the ghost cells that it copies at a fraction of their cost.
      const surface = tile.reduce((sum, size) => sum + 1 / size, 0);
      const cost = Math.ceil(count / workers) * product(tile) * (1 + surface);
      if (cost < bestCost) [best, bestCost] = [tile, cost];
    }
  };
  visit([], 1);
  return best;
}

/**
 * Gives each node a compact block of tiles in proportion to its threads, by recursive bisection.
 * There must be at least as many tiles as nodes.
 */
export function partition(
  cells: readonly number[],
  threadsOfNodes: readonly number[],
  tile: readonly number[] = defaultTile(cells, threadsOfNodes),
): Partition {
  const shape = tile.map((size, axis) => Math.min(size, cells[axis]));
  const owners = new Array<number>(product(tileCounts(cells, shape))).fill(0);
  if (owners.length < threadsOfNodes.length) {
    throw new RangeError(`${owners.length} tiles cannot go to ${threadsOfNodes.length} nodes`);
  }
  const bisect = (tiles: Tile[], first: number, end: number): void => {
    if (end - first === 1) return tiles.forEach(({ index }) => owners[index] = first);
    const middle = (first + end) >> 1;
    const axis = longestAxis(tiles);
    tiles.sort((a, b) => a.position[axis] - b.position[axis] || a.index - b.index);
    const share = sum(threadsOfNodes.slice(first, middle)) / sum(threadsOfNodes.slice(first, end));
    let left = share * sum(tiles.map(({ size }) => product(size)));
    let cut = 0;
    while (cut < tiles.length && left >= product(tiles[cut].size) / 2) {
      left -= product(tiles[cut++].size);
    }
    cut = Math.min(Math.max(cut, middle - first), tiles.length - (end - middle));
    bisect(tiles.slice(0, cut), first, middle);
    bisect(tiles.slice(cut), middle, end);
  };
  bisect(listTiles(cells, shape), 0, threadsOfNodes.length);
  return { tile: shape, owners };
}

/** On several nodes, thinner tiles leave some that touch no peer, to compute while faces travel. */
function defaultTile(cells: readonly number[], threadsOfNodes: readonly number[]): number[] {
  const tile = chooseTile(cells, sum(threadsOfNodes));
  const depth = tile.at(-1)!;
  return threadsOfNodes.length > 1 && depth >= 24 ? tile.with(-1, Math.ceil(depth / 2)) : tile;
}

/** The axis along which the block is longest, among those with more than one tile. */
function longestAxis(tiles: Tile[]): number {
  const spans = tiles[0].origin.map((_, axis) => {
    const widths = new Map(tiles.map(({ origin, size }) => [origin[axis], size[axis]]));
    return widths.size > 1 ? sum([...widths.values()]) : 0;
  });
  return spans.lastIndexOf(Math.max(...spans));
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
