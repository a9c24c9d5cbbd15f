import { product, ravel, type Tile, tileCounts, unravel } from "./tiles.ts";

/** A box of cells. As in its values, the first axis varies fastest. */
export interface Box {
  origin: number[];
  size: number[];
}

/** The values of a box, with the same count of numbers for each cell. */
export interface Block {
  box: Box;
  values: Float64Array<ArrayBuffer>;
}

export function emptyBlock(box: Box, width: number): Block {
  return { box, values: new Float64Array(product(box.size) * width).fill(NaN) };
}

export function overlap(a: Box, b: Box): Box {
  const origin = a.origin.map((first, axis) => Math.max(first, b.origin[axis]));
  const size = origin.map((first, axis) =>
    Math.max(0, Math.min(a.origin[axis] + a.size[axis], b.origin[axis] + b.size[axis]) - first)
  );
  return { origin, size };
}

/** Copies the cells that the two blocks share. */
export function copyOverlap(from: Block, to: Block, width: number): void {
  const { origin, size } = overlap(from.box, to.box);
  if (size.includes(0)) return;
  const start = ({ box }: Block): number =>
    width * ravel(origin.map((cell, axis) => cell - box.origin[axis]), box.size);
  const stride = ({ box }: Block, axis: number): number => width * product(box.size.slice(0, axis));
  const length = size[0] * width;
  const copy = (axis: number, source: number, target: number): void => {
    if (axis === 0) return to.values.set(from.values.subarray(source, source + length), target);
    const [fromStride, toStride] = [stride(from, axis), stride(to, axis)];
    for (let i = 0; i < size[axis]; i++) {
      copy(axis - 1, source + i * fromStride, target + i * toStride);
    }
  };
  copy(size.length - 1, start(from), start(to));
}

/** The block's values in a box of `size`: Zarr stores the chunks at an array's edge whole. */
export function padded(block: Block, size: number[], width: number): Float64Array<ArrayBuffer> {
  if (product(size) === product(block.box.size)) return block.values;
  const whole = emptyBlock({ origin: block.box.origin, size }, width);
  copyOverlap(block, whole, width);
  return whole.values;
}

/** The tiles of shape `shape`, on a grid of `cells`, that hold a part of `box`. */
export function tilesTouching(box: Box, cells: number[], shape: number[]): Tile[] {
  if (box.size.includes(0)) return [];
  const counts = tileCounts(cells, shape);
  const first = box.origin.map((cell, axis) => Math.floor(cell / shape[axis]));
  const spans = first.map((place, axis) =>
    Math.ceil((box.origin[axis] + box.size[axis]) / shape[axis]) - place
  );
  return Array.from({ length: product(spans) }, (_, index) => {
    const position = unravel(index, spans).map((place, axis) => place + first[axis]);
    const origin = position.map((place, axis) => place * shape[axis]);
    const size = origin.map((cell, axis) => Math.min(shape[axis], cells[axis] - cell));
    return { index: ravel(position, counts), position, origin, size };
  });
}
