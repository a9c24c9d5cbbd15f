/** A box of cells. The lists have one entry per space dimension, x first. */
export interface Tile {
  /** Place in the list of all tiles, in which x varies fastest. */
  index: number;
  /** Place in the grid of tiles. */
  position: number[];
  /** Its first cell. */
  origin: number[];
  /** Its cells; the last tile along an axis may be smaller than the others. */
  size: number[];
}

/** How the grid is cut, and the rank of the node that owns each tile. */
export interface Partition {
  tile: number[];
  owners: number[];
}

export function product(values: readonly number[]): number {
  return values.reduce((result, value) => result * value, 1);
}

/** The coordinates of entry `index` of a box in which x varies fastest. */
export function unravel(index: number, size: readonly number[]): number[] {
  return size.map((count) => {
    const coordinate = index % count;
    index = (index - coordinate) / count;
    return coordinate;
  });
}

/** The inverse of `unravel`. */
export function ravel(coordinates: readonly number[], size: readonly number[]): number {
  return coordinates.reduceRight((index, coordinate, axis) => index * size[axis] + coordinate, 0);
}

/** The number of tiles along each axis. */
export function tileCounts(cells: readonly number[], tile: readonly number[]): number[] {
  return cells.map((count, axis) => Math.ceil(count / tile[axis]));
}

export function listTiles(cells: readonly number[], tile: readonly number[]): Tile[] {
  const counts = tileCounts(cells, tile);
  return Array.from({ length: product(counts) }, (_, index) => {
    const position = unravel(index, counts);
    const origin = position.map((place, axis) => place * tile[axis]);
    const size = origin.map((first, axis) => Math.min(tile[axis], cells[axis] - first));
    return { index, position, origin, size };
  });
}
