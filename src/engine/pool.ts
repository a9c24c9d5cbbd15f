import type { Carried } from "../scheme/carried.ts";
import type { Shared } from "../scheme/memory/node_memory.ts";
import type { StageCall } from "../scheme/stage.ts";
import type { ThreadView } from "../scheme/thread_view.ts";
import { JobBoard } from "./job_board.ts";
import type { Assignment } from "./worker.ts";

/** The threads of one node. */
export class Pool {
  readonly #board = new JobBoard();
  readonly #workers: Worker[];
  readonly #tiles: number;
  #crash = "";

  /**
   * With `lead`, the calling thread computes too, as thread 0, and blocks while it waits. That
   * spares short jobs two wake-ups. Without, its event loop stays free.
   */
  constructor(shared: Shared, workers: number, readonly lead?: ThreadView) {
    this.#tiles = shared.patch.tiles.length;
    this.#workers = Array.from({ length: workers }, (_, index) => {
      const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      worker.onerror = (event) => {
        event.preventDefault();
        this.#stop(event.message);
      };
      const assignment: Assignment = { shared, thread: index + 1, board: this.#board.buffer };
      worker.postMessage(assignment);
      return worker;
    });
  }

  async run(calls: readonly StageCall[]): Promise<void> {
    const board = this.#board;
    board.post(calls, this.#tiles, this.#workers.length > 0);
    if (this.lead) board.takeTickets(this.lead);
    while (!this.#crash && !board.isJobDone) await board.awaitJob(this.lead !== undefined);
    const failure = this.#crash || board.failure;
    if (failure) throw new Error(`a computing thread failed: ${failure}`);
  }

  publish(carried: Carried): void {
    if (this.#workers.length > 0) this.#board.publish(carried);
  }

  close(): void {
    this.#board.close();
    for (const worker of this.#workers) worker.terminate();
    this.#stop("the solver was closed");
  }

  #stop(cause: string): void {
    this.#crash ||= cause;
    this.#board.wakeLeader();
  }
}
