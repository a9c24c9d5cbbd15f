import { locate, type Patch, type PatchTile, type Plane, planeCells } from "./patch.ts";
import { product, ravel, unravel } from "./tiles.ts";

/** How the cells of a patch find each other. Slots count the lanes of all groups in turn. */
export interface CellTables {
  /** By cell, then axis: the cells at -1, +1, -2, +2, … up to the reach. */
  neighbours: Int32Array;
  cellOfSlot: Int32Array;
  /** The last of the slots that hold each cell. */
  slotOfCell: Int32Array;
  /** The cells that go to peers: by peer, then axis. Received cells are numbered the same way. */
  sentCells: Int32Array;
}

/** For each peer and axis, the number of cells that travel one way. */
export function travellingCells(patch: Patch, way: "sent" | "received"): number[][] {
  return patch.peers.map((peer) => peer[way].map(planeCells));
}

/** The first of the `size[axis]` entries of line number `line` in a box; they lie `stride` apart. */
export function lineStart(line: number, stride: number, length: number): number {
  const inner = line % stride;
  return inner + (line - inner) * length;
}

export function strideOf(size: readonly number[], axis: number): number {
  return product(size.slice(0, axis));
}

/** Where a cell of this node lies in the whole grid. */
export function coordinatesOf(tile: PatchTile, cell: number): number[] {
  return unravel(cell - tile.firstCell, tile.size).map((place, axis) => place + tile.origin[axis]);
}

export function fillCellTables(patch: Patch, tables: CellTables): void {
  const own = new Map(patch.tiles.map((tile) => [tile.index, tile]));
  const keyOf = (axis: number, index: number, coordinate: number): string =>
    `${axis} ${index} ${coordinate}`;
  /** The cell of each line in a plane of one of our tiles. */
  const cellsOf = ({ tile, coordinate }: Plane, axis: number): (line: number) => number => {
    const stride = strideOf(tile.size, axis);
    const first = own.get(tile.index)!.firstCell + coordinate * stride;
    return (line) => first + lineStart(line, stride, tile.size[axis]);
  };

  const firstReceived = new Map<string, number>();
  let [sent, received] = [0, patch.cellCount];
  for (const peer of patch.peers) {
    patch.cells.forEach((_, axis) => {
      for (const plane of peer.sent[axis]) {
        const [cellAt, lines] = [cellsOf(plane, axis), planeCells([plane], axis)];
        for (let line = 0; line < lines; line++) tables.sentCells[sent++] = cellAt(line);
      }
      for (const plane of peer.received[axis]) {
        firstReceived.set(keyOf(axis, plane.tile.index, plane.coordinate), received);
        received += planeCells([plane], axis);
      }
    });
  }

  const width = 2 * patch.reach;
  for (const tile of patch.tiles) {
    tile.size.forEach((size, axis) => {
      const planes = Array.from({ length: size + width }, (_, place) => {
        const { index, coordinate } = locate(patch, tile, axis, place - patch.reach);
        const holder = own.get(index);
        if (holder) return cellsOf({ tile: holder, coordinate }, axis);
        const first = firstReceived.get(keyOf(axis, index, coordinate))!;
        return (line: number) => first + line;
      });
      for (let place = patch.reach; place < size + patch.reach; place++) {
        for (let line = 0; line < tile.cellCount / size; line++) {
          const row = (planes[place](line) * patch.cells.length + axis) * width;
          for (let step = 1; step <= patch.reach; step++) {
            tables.neighbours[row + 2 * step - 2] = planes[place - step](line);
            tables.neighbours[row + 2 * step - 1] = planes[place + step](line);
          }
        }
      }
    });
    const { size, part } = tile;
    const origins = tile.partOrigins.map((origin) => ravel(origin, size));
    for (let group = 0; group < tile.groupCount; group++) {
      const first = tile.firstCell + ravel(unravel(group, part), size);
      origins.forEach((origin, lane) => {
        const slot = patch.lanes * (tile.firstGroup + group) + lane;
        tables.cellOfSlot[slot] = first + origin;
        tables.slotOfCell[first + origin] = slot;
      });
    }
  }
}
