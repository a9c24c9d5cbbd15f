// Interpolation from the centres of a grid's cells to those of a finer one, an axis at a time.
import { type Block, type Box, copyOverlap, emptyBlock } from "./boxes.ts";
import { product } from "./tiles.ts";

/** Cells to each side. The error, of eighth order, is then below that of the scheme's differences. */
const REACH = 4;
/** Beside a wall the cells lie to one side, and a longer polynomial would magnify their noise. */
const POINTS_AT_WALL = 4;

export interface RefinedAxis {
  coarse: number;
  fine: number;
  isPeriodic: boolean;
}

/** Whether a cell that was interpolated between two others may stand. */
export type Admissible = (cell: Float64Array, below: Float64Array, above: Float64Array) => boolean;

/** How one fine cell comes from the coarse cells from `first` on. */
interface Stencil {
  first: number;
  weights: number[];
  /** The two nearest, and the share of the second. */
  below: number;
  above: number;
  share: number;
}

function stencilOf({ coarse, fine, isPeriodic }: RefinedAxis, cell: number): Stencil {
  if (coarse === fine) return { first: cell, weights: [1], below: cell, above: cell, share: 0 };
  const position = ((2 * cell + 1) * coarse - fine) / (2 * fine);
  const left = Math.floor(position);
  const inside = (place: number, last = coarse - 1): number =>
    isPeriodic ? place : Math.max(0, Math.min(last, place));
  const reach = isPeriodic ? REACH : Math.min(REACH, left + 1, coarse - 1 - left);
  const count = isPeriodic ? 2 * reach : Math.min(coarse, Math.max(2 * reach, POINTS_AT_WALL));
  const first = inside(left + 1 - Math.ceil(count / 2), coarse - count);
  const nodes = Array.from({ length: count }, (_, k) => first + k);
  const weights = nodes.map((node) =>
    product(nodes.map((other) => other === node ? 1 : (position - other) / (node - other)))
  );
  return { first, weights, below: inside(left), above: inside(left + 1), share: position - left };
}

/**
 * The `width` numbers of each cell of a `box` of the fine grid, from a reader of the coarse one. A
 * cell that is not `admissible`, as beside a shock, is a mean of its two neighbours instead. No
 * cell's value depends on the box.
 */
export async function refine(
  axes: readonly RefinedAxis[],
  box: Box,
  width: number,
  read: (box: Box) => Promise<Float64Array<ArrayBuffer>>,
  admissible?: Admissible,
): Promise<Float64Array<ArrayBuffer>> {
  const stencils = axes.map((axis, d) =>
    Array.from({ length: box.size[d] }, (_, i) => stencilOf(axis, box.origin[d] + i))
  );
  const origin = stencils.map((along) =>
    along.reduce((least, { first }) => Math.min(least, first), Infinity)
  );
  const size = stencils.map((along, d) =>
    along.reduce(
      (most, { first, weights }) => Math.max(most, first + weights.length - origin[d]),
      0,
    )
  );
  let block = await readAround(axes, { origin, size }, width, read);
  axes.forEach(({ coarse, fine }, d) => {
    if (coarse !== fine) block = refineAlong(block, d, stencils[d], width, admissible);
  });
  return block.values;
}

/** Reads a box that may reach across periodic edges. */
async function readAround(
  axes: readonly RefinedAxis[],
  box: Box,
  width: number,
  read: (box: Box) => Promise<Float64Array<ArrayBuffer>>,
): Promise<Block> {
  let parts: Box[] = [box];
  axes.forEach(({ coarse }, d) => {
    parts = parts.flatMap((part) => {
      const [runs, end] = [[] as Box[], part.origin[d] + part.size[d]];
      for (let start = part.origin[d]; start < end;) {
        const stop = Math.min(end, (Math.floor(start / coarse) + 1) * coarse);
        runs.push({ origin: part.origin.with(d, start), size: part.size.with(d, stop - start) });
        start = stop;
      }
      return runs;
    });
  });
  const block = emptyBlock(box, width);
  for (const part of parts) {
    const origin = part.origin.map((cell, d) =>
      cell - Math.floor(cell / axes[d].coarse) * axes[d].coarse
    );
    copyOverlap({ box: part, values: await read({ origin, size: part.size }) }, block, width);
  }
  return block;
}

function refineAlong(
  { box, values }: Block,
  axis: number,
  stencils: Stencil[],
  width: number,
  admissible?: Admissible,
): Block {
  const result = emptyBlock({ ...box, size: box.size.with(axis, stencils.length) }, width);
  const [inner, outer] = [product(box.size.slice(0, axis)), product(box.size.slice(axis + 1))];
  for (let line = 0; line < inner * outer; line++) {
    const cellOf = (all: Float64Array, length: number, place: number): Float64Array => {
      const start = width * (line % inner + inner * (place + length * Math.floor(line / inner)));
      return all.subarray(start, start + width);
    };
    const coarse = (place: number): Float64Array =>
      cellOf(values, box.size[axis], place - box.origin[axis]);
    stencils.forEach(({ first, weights, below, above, share }, place) => {
      const cell = cellOf(result.values, stencils.length, place);
      // As differences from one cell, so that a uniform state keeps its bits.
      const base = coarse(below);
      const add = (weight: number, other: Float64Array): void => {
        for (let k = 0; k < width; k++) cell[k] += weight * (other[k] - base[k]);
      };
      cell.set(base);
      weights.forEach((weight, k) => add(weight, coarse(first + k)));
      if (admissible?.(cell, base, coarse(above)) ?? true) return;
      cell.set(base);
      add(share, coarse(above));
    });
  }
  return result;
}
