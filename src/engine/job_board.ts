import { type StageName, STAGES } from "../scheme/stages.ts";
import type { Workbench } from "../scheme/workbench.ts";

/**
 * Shared integers through which the leading thread hands out work. Each tile of each job has a
 * ticket, and tickets count on from job to job, so a thread that wakes late finds nothing stale.
 */
export const BOARD = {
  /** The first ticket that nobody has taken, the first not yet issued, and the count of those done. */
  next: 0,
  end: 16,
  done: 32,
  /** The length of a failure's message, whose UTF-16 units start at `message`. */
  failure: 48,
  /** Set when the workers are to end. */
  closed: 49,
  stageCount: 50,
  stages: 51,
  message: 64,
  length: 1024,
} as const;

export const STAGE_NAMES = Object.keys(STAGES) as StageName[];
const STAGE_LIST = Object.values(STAGES);

/** Works on tiles until all of the job's are taken. Returns the ticket that it stopped at. */
export function takeTickets(board: Int32Array, bench: Workbench): number {
  const { tiles } = bench.patch;
  for (;;) {
    const ticket = Atomics.load(board, BOARD.next);
    const end = Atomics.load(board, BOARD.end);
    if (ticket === end || Atomics.load(board, BOARD.closed)) return ticket;
    if (Atomics.compareExchange(board, BOARD.next, ticket, ticket + 1) !== ticket) continue;
    try {
      const tile = tiles[tiles.length - (end - ticket | 0)];
      for (let i = 0; i < board[BOARD.stageCount]; i++) {
        STAGE_LIST[board[BOARD.stages + i]](bench, tile);
      }
    } catch (error) {
      const text = String((error as Error).stack ?? error).slice(0, BOARD.length - BOARD.message);
      for (let i = 0; i < text.length; i++) board[BOARD.message + i] = text.charCodeAt(i);
      Atomics.store(board, BOARD.failure, text.length);
    }
    if ((Atomics.add(board, BOARD.done, 1) + 1 | 0) === end) Atomics.notify(board, BOARD.done);
  }
}

export function failureOn(board: Int32Array): string {
  const length = board[BOARD.failure];
  return length === 0
    ? ""
    : String.fromCharCode(...board.subarray(BOARD.message, BOARD.message + length));
}
