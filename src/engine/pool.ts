import type { StageName } from "../scheme/stages.ts";
import type { Shared, Workbench } from "../scheme/workbench.ts";
import { BOARD, failureOn, STAGE_NAMES, takeTickets } from "./job_board.ts";
import type { Assignment } from "./worker.ts";

/** The threads of one node. */
export class Pool {
  readonly #board = new Int32Array(new SharedArrayBuffer(4 * BOARD.length));
  readonly #workers: Worker[];
  readonly #tiles: number;
  #crash = "";

  /**
   * With `lead`, the calling thread computes too, as thread 0, and blocks while it waits. That
   * spares short jobs two wake-ups. Without, its event loop stays free.
   */
  constructor(shared: Shared, workers: number, readonly lead?: Workbench) {
    this.#tiles = shared.patch.tiles.length;
    this.#workers = Array.from({ length: workers }, (_, index) => {
      const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      worker.onerror = (event) => {
        event.preventDefault();
        this.#stop(event.message);
      };
      worker.postMessage({ shared, thread: index + 1, board: this.#board } satisfies Assignment);
      return worker;
    });
  }

  async run(stages: StageName[]): Promise<void> {
    const board = this.#board;
    board[BOARD.stageCount] = stages.length;
    stages.forEach((name, i) => board[BOARD.stages + i] = STAGE_NAMES.indexOf(name));
    const end = Atomics.add(board, BOARD.end, this.#tiles) + this.#tiles | 0;
    if (this.#workers.length > 0) Atomics.notify(board, BOARD.end, this.#tiles);
    if (this.lead) takeTickets(board, this.lead);
    for (let done; !this.#crash && (done = Atomics.load(board, BOARD.done)) !== end;) {
      if (this.lead) Atomics.wait(board, BOARD.done, done);
      else await Atomics.waitAsync(board, BOARD.done, done).value;
    }
    const failure = this.#crash || failureOn(board);
    if (failure) throw new Error(`a computing thread failed: ${failure}`);
  }

  close(): void {
    // Terminating does not wake a worker that waits; a change of the ticket that it waits on does.
    Atomics.store(this.#board, BOARD.closed, 1);
    Atomics.add(this.#board, BOARD.end, 1);
    Atomics.notify(this.#board, BOARD.end);
    for (const worker of this.#workers) worker.terminate();
    this.#stop("the solver was closed");
  }

  #stop(cause: string): void {
    this.#crash ||= cause;
    Atomics.notify(this.#board, BOARD.done);
  }
}
