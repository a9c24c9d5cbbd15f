// Copies between a tile and the arrays of a store, which run cell by cell.
import type { PatchTile } from "../../domain/patch.ts";
import type { Scalar } from "./cell_arrays.ts";
import type { NodeMemory } from "./node_memory.ts";
import type { Records } from "./records.ts";

/** The numbers `from` to `from + count` of each cell. */
export interface Columns {
  from: number;
  count: number;
}

export function readComponents(tile: PatchTile, components: Scalar[]): Float64Array<ArrayBuffer> {
  const result = new Float64Array(tile.cellCount * components.length);
  for (let cell = tile.firstCell, at = 0; cell < tile.endCell; cell++) {
    for (const values of components) result[at++] = values[cell];
  }
  return result;
}

export function writeComponents(tile: PatchTile, components: Scalar[], source: Float64Array): void {
  for (let cell = tile.firstCell, at = 0; cell < tile.endCell; cell++) {
    for (const values of components) values[cell] = source[at++];
  }
}

/** From an array of rows, which is `all` for the node's `cellCount` cells. */
export function readRows(
  all: Scalar,
  cellCount: number,
  tile: PatchTile,
  { from, count }: Columns,
): Float64Array<ArrayBuffer> {
  const width = all.length / cellCount;
  const result = new Float64Array(tile.cellCount * count);
  for (let cell = tile.firstCell, at = 0; cell < tile.endCell; cell++) {
    for (let k = 0; k < count; k++) result[at++] = all[cell * width + from + k];
  }
  return result;
}

/** A cell's numbers are the slots of its record: the basis, then the coefficients. */
export function readSlots(
  { heap }: NodeMemory,
  records: Records,
  tile: PatchTile,
  { from, count }: Columns,
): Float64Array<ArrayBuffer> {
  const { lanes } = records;
  const result = new Float64Array(tile.cellCount * count);
  for (let group = tile.firstGroup; group < tile.endGroup; group++) {
    records.cellsOf(group).forEach(({ cell, isLastCopy }, lane) => {
      if (!isLastCopy) return;
      const first = records.of(group) / 8 + lane + lanes * from;
      const row = (cell - tile.firstCell) * count;
      for (let k = 0; k < count; k++) result[row + k] = heap[first + lanes * k];
    });
  }
  return result;
}

export function writeSlots(
  { heap }: NodeMemory,
  records: Records,
  tile: PatchTile,
  { from, count }: Columns,
  source: Float64Array,
): void {
  const { lanes } = records;
  for (let group = tile.firstGroup; group < tile.endGroup; group++) {
    records.cellsOf(group).forEach(({ cell }, lane) => {
      const first = records.of(group) / 8 + lane + lanes * from;
      const row = (cell - tile.firstCell) * count;
      for (let k = 0; k < count; k++) heap[first + lanes * k] = source[row + k];
    });
  }
}
