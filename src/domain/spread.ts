import { product, unravel } from "./tiles.ts";

/** At most `most` cells. Past that, the steps are golden, so they miss no period. */
export function* spreadCells(cells: number[], most: number): Generator<number[]> {
  const count = product(cells);
  const strides = [0.6180339887, 0.4142135624, 0.7320508076];
  for (let i = 0; i < Math.min(count, most); i++) {
    yield count <= most
      ? unravel(i, cells)
      : cells.map((along, axis) => Math.floor(i * strides[axis] % 1 * along));
  }
}
