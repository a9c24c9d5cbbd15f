// Who lies where in a node's shared memory.
import { type CellTables, travellingCells } from "../../domain/cell_tables.ts";
import type { Patch } from "../../domain/patch.ts";
import { cellWorkspaceBytes } from "../../kernels/cells/cell_kernels.ts";
import { Arena, recordBytes, recordSlots } from "../../kernels/record.ts";
import { workspace } from "../../kernels/workspace.ts";
import type { Model } from "../model.ts";
import { cellArraysOf, widthOf } from "./cell_arrays.ts";
import { allReductions, lengthOf } from "./reductions.ts";

export interface Span {
  address: number;
  length: number;
}

export interface SpeciesMap {
  state: number;
  /** The state at the start of a Runge-Kutta step. */
  start: number;
  /** By tile, then axis: for each line of groups, the records before it and those after it. */
  ghosts: number[][];
  /** Where this species starts in a travelling cell. */
  offsetInMessage: number;
  /** By thread: the kernels' workspace, a record per stencil cell, and HLL's results in waiting. */
  work: number[];
  spare: number[];
  waiting: number[];
  waitingCount: number;
}

/** The buffer for one peer: cell arrays end at `bounds[0]`, and axis a runs to `bounds[a + 1]`. */
export interface Mailbox {
  rank: number;
  /** Its place in the list of all travelling cells. */
  firstCell: number;
  cellCount: number;
  bounds: number[];
}

export interface MemoryMap {
  bytes: number;
  /** By name, then species: the components of each cell array, or its rows in one span. */
  cellArrays: Record<string, Span[][]>;
  /** By thread: the workspace of the kernels for fields, moments and sums. */
  cellWork: { address: number; bytes: number }[];
  /** By thread, then name. */
  reductions: Record<string, Span>[];
  tables: Record<keyof CellTables, Span>;
  /** The address of each cell that goes to a peer, and of each that comes from one. */
  sentAt: Span;
  receivedAt: Span;
  species: SpeciesMap[];
  /** Bytes of a travelling cell. */
  cellBytes: number;
  /** The most numbers of a cell's arrays that fit in one message. */
  travellingComponents: number;
  outboxes: Mailbox[];
  inboxes: Mailbox[];
}

/** The most numbers of a cell's fields that travel in one message. */
const TRAVELLING_FIELDS = 12;

function travellingComponents(model: Model): number {
  return cellArraysOf(model).filter(({ travelsWithFaces }) => travelsWithFaces).reduce(
    (sum, array) => sum + widthOf(array, model) * (array.perSpecies ? model.species.length : 1),
    TRAVELLING_FIELDS,
  );
}

export function mapMemory(model: Model, patch: Patch, threads: number): MemoryMap {
  const arena = new Arena();
  // An odd number of cache lines keeps like entries of neighbouring arrays in different sets.
  const span = (length: number, bytes = 8): Span => ({
    address: arena.take(64 * (Math.ceil(length * bytes / 64) | 1)),
    length,
  });
  const times = <T>(length: number, make: () => T): T[] => Array.from({ length }, make);
  const isHll = model.method.convection === "hll";
  let cellBytes = 0;

  // The workspaces come first, where their addresses fit in an instruction.
  const work = model.species.map(({ spec }) =>
    times(threads, () => arena.take(workspace(spec, 0).end))
  );
  const bytes = cellWorkspaceBytes(model.species.length);
  const cellWork = times(threads, () => ({ address: arena.take(bytes), bytes }));
  const species = model.species.map(({ spec }, index): SpeciesMap => {
    const records = (count: number): number => arena.take(count * recordBytes(spec));
    const offsetInMessage = cellBytes;
    cellBytes += 8 * recordSlots(spec);
    // A result waits until the last cell that reads the old value is done: two planes later.
    const waitingCount = !isHll ? 0 : patch.tiles.reduce(
      (most, { part, groupCount }) =>
        Math.max(most, Math.min(groupCount, 2 * groupCount / part.at(-1)! + 1)),
      0,
    );
    return {
      state: records(patch.groupCount),
      start: records(isHll && !model.isFirstOrder ? patch.groupCount : 0),
      ghosts: patch.tiles.map(({ part, groupCount }) => {
        const counts = part.map((size, axis) =>
          model.cells[axis] > 1 ? 2 * model.reach * groupCount / size : 0
        );
        if (isHll) return counts.map(records);
        // Polynomial streaming takes one axis at a time, so the axes share their ghosts.
        return new Array(counts.length).fill(records(Math.max(...counts)));
      }),
      offsetInMessage,
      work: work[index],
      spare: times(threads, () => records(2 * model.reach + 1)),
      waiting: times(threads, () => records(waitingCount)),
      waitingCount,
    };
  });

  const mailboxes = (way: "sent" | "received"): [Mailbox[], number] => {
    let total = 0;
    const boxes = travellingCells(patch, way).map((counts, peer) => {
      const cellCount = counts.reduce((sum, count) => sum + count, 0);
      const arrayBytes = 8 * travellingComponents(model) * cellCount;
      const bounds = [arena.take(arrayBytes + cellCount * cellBytes) + arrayBytes];
      for (const count of counts) bounds.push(bounds.at(-1)! + count * cellBytes);
      total += cellCount;
      return { rank: patch.peers[peer].rank, firstCell: total - cellCount, cellCount, bounds };
    });
    return [boxes, total];
  };
  const [outboxes, sent] = mailboxes("sent");
  const [inboxes, received] = mailboxes("received");

  const cellArrays = cellArraysOf(model).map((array): [string, Span[][]] => {
    const width = widthOf(array, model);
    const spans = (): Span[] =>
      array.kind === "rows"
        ? [span(patch.cellCount * width)]
        : times(width, () => span(patch.cellCount + received));
    return [array.name, times(array.perSpecies ? species.length : 1, spans)];
  });
  const reductions = (): Record<string, Span> =>
    Object.fromEntries(allReductions().map((each) => [each.name, span(lengthOf(each, model))]));

  return {
    cellArrays: Object.fromEntries(cellArrays),
    cellWork,
    reductions: times(threads, reductions),
    tables: {
      neighbours: span(patch.cellCount * model.cells.length * 2 * model.reach, 4),
      cellOfSlot: span(patch.lanes * patch.groupCount, 4),
      slotOfCell: span(patch.cellCount, 4),
      sentCells: span(sent, 4),
    },
    sentAt: span(sent),
    receivedAt: span(received),
    species,
    cellBytes,
    travellingComponents: travellingComponents(model),
    outboxes,
    inboxes,
    bytes: arena.end,
  };
}
