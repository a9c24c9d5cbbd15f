// The entry of a computing thread. It works until the board is closed.
import { openWorkbench, type Shared } from "../scheme/workbench.ts";
import { BOARD, takeTickets } from "./job_board.ts";

export interface Assignment {
  shared: Shared;
  thread: number;
  board: Int32Array;
}

self.addEventListener("message", (event) => {
  const { shared, thread, board } = (event as MessageEvent<Assignment>).data;
  const bench = openWorkbench(shared, thread);
  while (!Atomics.load(board, BOARD.closed)) {
    Atomics.wait(board, BOARD.end, takeTickets(board, bench));
  }
  self.close();
});
