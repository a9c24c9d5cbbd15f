import { travellingCells } from "../domain/cell_tables.ts";
import type { Patch } from "../domain/patch.ts";
import { Arena, recordBytes, recordSlots } from "../kernels/record.ts";
import { workspace } from "../kernels/workspace.ts";
import { frameWidth } from "./frame_columns.ts";
import type { Model } from "./model.ts";
import { ARGUMENT, FIELD, FLUID, MAXIMUM, sumCount, TRAVELLING_FIELDS } from "./slots.ts";
import { tallyLength } from "./tally.ts";

export interface Span {
  address: number;
  length: number;
}

export interface SpeciesLayout {
  state: number;
  /** The state at the start of a Runge-Kutta step. */
  start: number;
  /** By tile, then axis: for each line of pairs, the records before it and those after it. */
  ghosts: number[][];
  /** Where this species starts in a travelling cell. */
  offsetInMessage: number;
  /** By thread: the kernels' workspace, a record per stencil cell, and HLL's results in waiting. */
  work: number[];
  converted: number[];
  waiting: number[];
  waitingCount: number;
}

/** The buffer for one peer: fields end at `bounds[0]`, and axis a runs to `bounds[a + 1]`. */
export interface Mailbox {
  rank: number;
  /** Its place in the list of all travelling cells. */
  firstCell: number;
  cellCount: number;
  bounds: number[];
}

/** Addresses in one node's shared memory. */
export interface Layout {
  bytes: number;
  doubles: Record<"arguments" | "fields" | "fluid" | "frame" | "sentAt" | "receivedAt", Span>;
  integers: Record<"neighbours" | "cellOfSlot" | "slotOfCell" | "sentCells", Span>;
  tallies: Span[];
  species: SpeciesLayout[];
  /** Bytes of a travelling cell. */
  cellBytes: number;
  outboxes: Mailbox[];
  inboxes: Mailbox[];
}

export function planLayout(model: Model, patch: Patch, threads: number): Layout {
  const arena = new Arena();
  const span = (length: number, bytes = 8): Span => ({
    address: arena.take(length * bytes),
    length,
  });
  const perThread = <T>(make: () => T): T[] => Array.from({ length: threads }, make);
  const isHll = model.method.convection === "hll";
  let cellBytes = 0;

  // The workspaces come first, where their addresses fit in an instruction.
  const work = model.species.map(({ spec }) => perThread(() => arena.take(workspace(spec, 0).end)));
  const species = model.species.map(({ spec }, index): SpeciesLayout => {
    const records = (count: number): number => arena.take(count * recordBytes(spec));
    const offsetInMessage = cellBytes;
    cellBytes += 8 * recordSlots(spec);
    // A result waits until the last cell that reads the old value is done: two planes later.
    const waitingCount = !isHll ? 0 : patch.tiles.reduce(
      (most, { half, pairCount }) =>
        Math.max(most, Math.min(pairCount, 2 * pairCount / half.at(-1)! + 1)),
      0,
    );
    return {
      state: records(patch.pairCount),
      start: records(isHll && !model.isFirstOrder ? patch.pairCount : 0),
      ghosts: patch.tiles.map(({ half, pairCount }) => {
        const counts = half.map((size, axis) =>
          model.cells[axis] > 1 ? 2 * model.reach * pairCount / size : 0
        );
        if (isHll) return counts.map(records);
        // Polynomial streaming takes one axis at a time, so the axes share their ghosts.
        return new Array(counts.length).fill(records(Math.max(...counts)));
      }),
      offsetInMessage,
      work: work[index],
      converted: perThread(() => records(spec.local ? 2 * model.reach + 1 : 0)),
      waiting: perThread(() => records(waitingCount)),
      waitingCount,
    };
  });

  const mailboxes = (way: "sent" | "received"): [Mailbox[], number] => {
    let total = 0;
    const boxes = travellingCells(patch, way).map((counts, peer) => {
      const cellCount = counts.reduce((sum, count) => sum + count, 0);
      const fieldBytes = 8 * TRAVELLING_FIELDS * cellCount;
      const bounds = [arena.take(fieldBytes + cellCount * cellBytes) + fieldBytes];
      for (const count of counts) bounds.push(bounds.at(-1)! + count * cellBytes);
      total += cellCount;
      return { rank: patch.peers[peer].rank, firstCell: total - cellCount, cellCount, bounds };
    });
    return [boxes, total];
  };
  const [outboxes, sent] = mailboxes("sent");
  const [inboxes, received] = mailboxes("received");

  return {
    doubles: {
      arguments: span(ARGUMENT.meanDensity + 3 * species.length),
      fields: span((patch.cellCount + received) * FIELD.width),
      fluid: span(patch.cellCount * species.length * FLUID.width),
      frame: span(patch.cellCount * species.length * frameWidth(model.case)),
      sentAt: span(sent),
      receivedAt: span(received),
    },
    integers: {
      neighbours: span(patch.cellCount * model.cells.length * 2 * model.reach, 4),
      cellOfSlot: span(2 * patch.pairCount, 4),
      slotOfCell: span(patch.cellCount, 4),
      sentCells: span(sent, 4),
    },
    tallies: perThread(() => span(tallyLength(sumCount(species.length), MAXIMUM.count))),
    species,
    cellBytes,
    outboxes,
    inboxes,
    bytes: arena.end,
  };
}
