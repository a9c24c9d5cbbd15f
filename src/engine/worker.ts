// The entry of a computing thread. It works until the board is closed.
import type { Shared } from "../scheme/memory/node_memory.ts";
import { ThreadView } from "../scheme/thread_view.ts";
import "./declarations.ts";
import { JobBoard } from "./job_board.ts";

export interface Assignment {
  shared: Shared;
  thread: number;
  board: SharedArrayBuffer;
}

self.addEventListener("message", (event) => {
  const { shared, thread, board } = (event as MessageEvent<Assignment>).data;
  new JobBoard(board).serve(new ThreadView(shared, thread));
  self.close();
});
