import type { Carried } from "../scheme/carried.ts";
import { runStages, type StageCall } from "../scheme/stage.ts";
import type { ThreadView } from "../scheme/thread_view.ts";

/**
 * The words of the board. Each tile of each job has a ticket, and tickets count on from job to job,
 * so a thread that wakes late finds nothing stale.
 */
const WORD = {
  /** The first ticket that nobody has taken, the first not yet issued, and the count of those done. */
  next: 0,
  end: 16,
  done: 32,
  /** Set when the workers are to end. */
  closed: 48,
  /** Counts the times that the running values have been published. */
  edition: 49,
  count: 64,
} as const;

const LONGEST_TEXT = 2 ** 18;

/** A text in shared memory, after its length. */
class SharedText {
  readonly #length: Int32Array;
  readonly #bytes: Uint8Array;
  static readonly #encoder = new TextEncoder();
  static readonly #decoder = new TextDecoder();

  constructor(buffer: SharedArrayBuffer, index: number) {
    const start = 4 * WORD.count + index * (4 + LONGEST_TEXT);
    this.#length = new Int32Array(buffer, start, 1);
    this.#bytes = new Uint8Array(buffer, start + 4, LONGEST_TEXT);
  }

  read(): string {
    const length = Atomics.load(this.#length, 0);
    return length === 0 ? "" : SharedText.#decoder.decode(this.#bytes.slice(0, length));
  }

  write(text: string): void {
    const bytes = SharedText.#encoder.encode(text);
    this.#bytes.set(bytes);
    Atomics.store(this.#length, 0, bytes.length);
  }
}

/** JSON that keeps the sign of a zero and the infinities, so that all threads get the same bits. */
function exactJson(data: unknown): string {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  return JSON.stringify(data, (_, value) => {
    if (Object.is(value, -0)) return rawJSON("-0");
    return value === Infinity || value === -Infinity ? rawJSON(`${Math.sign(value)}e999`) : value;
  });
}

/** The shared memory through which the leading thread hands out work. Each thread has a view of it. */
export class JobBoard {
  readonly #words: Int32Array;
  readonly #calls: SharedText;
  readonly #carried: SharedText;
  readonly #failure: SharedText;
  /** What this thread has read last: the end of a job, its stages, and the edition. */
  #job = { end: 0, calls: [] as readonly StageCall[], edition: 0 };

  constructor(readonly buffer = new SharedArrayBuffer(4 * WORD.count + 3 * (4 + LONGEST_TEXT))) {
    this.#words = new Int32Array(buffer, 0, WORD.count);
    [this.#calls, this.#carried, this.#failure] = [0, 1, 2].map((i) => new SharedText(buffer, i));
  }

  get isClosed(): boolean {
    return Atomics.load(this.#words, WORD.closed) === 1;
  }

  get failure(): string {
    return this.#failure.read();
  }

  /** For the other threads to adopt before their next tile. */
  publish(carried: Carried): void {
    this.#carried.write(exactJson(carried));
    this.#job.edition = Atomics.add(this.#words, WORD.edition, 1) + 1;
  }

  /** Issues a ticket for each tile, once the last job is done. */
  post(calls: readonly StageCall[], tiles: number, hasWorkers: boolean): void {
    if (hasWorkers) this.#calls.write(exactJson(calls));
    this.#job.calls = calls;
    this.#job.end = Atomics.add(this.#words, WORD.end, tiles) + tiles | 0;
    if (hasWorkers) Atomics.notify(this.#words, WORD.end, tiles);
  }

  /** Works on tiles until all of the job's are taken. Returns the ticket that it stopped at. */
  takeTickets(view: ThreadView): number {
    const words = this.#words;
    const { tiles } = view.patch;
    for (;;) {
      const ticket = Atomics.load(words, WORD.next);
      const end = Atomics.load(words, WORD.end);
      if (ticket === end || this.isClosed) return ticket;
      if (Atomics.compareExchange(words, WORD.next, ticket, ticket + 1) !== ticket) continue;
      try {
        if (this.#job.end !== end) this.#readJob(view, end);
        runStages(this.#job.calls, view, tiles[tiles.length - (end - ticket | 0)]);
      } catch (error) {
        this.#failure.write(String((error as Error).stack ?? error).slice(0, 4000));
      }
      if ((Atomics.add(words, WORD.done, 1) + 1 | 0) === end) this.wakeLeader();
    }
  }

  /** A worker's life: it takes tickets and sleeps between jobs, until the board is closed. */
  serve(view: ThreadView): void {
    while (!this.isClosed) Atomics.wait(this.#words, WORD.end, this.takeTickets(view));
  }

  get isJobDone(): boolean {
    return Atomics.load(this.#words, WORD.done) === this.#job.end;
  }

  /** Waits until the job is done or the leader is woken; on the spot if `blocks`. */
  awaitJob(blocks: boolean): unknown {
    const done = Atomics.load(this.#words, WORD.done);
    if (done === this.#job.end) return;
    return blocks
      ? Atomics.wait(this.#words, WORD.done, done)
      : Atomics.waitAsync(this.#words, WORD.done, done).value;
  }

  wakeLeader(): void {
    Atomics.notify(this.#words, WORD.done);
  }

  close(): void {
    // Terminating does not wake a worker that waits; a change of the ticket that it waits on does.
    Atomics.store(this.#words, WORD.closed, 1);
    Atomics.add(this.#words, WORD.end, 1);
    Atomics.notify(this.#words, WORD.end);
  }

  #readJob(view: ThreadView, end: number): void {
    const edition = Atomics.load(this.#words, WORD.edition);
    if (edition !== this.#job.edition) view.adopt(JSON.parse(this.#carried.read()));
    this.#job = { end, calls: JSON.parse(this.#calls.read()), edition };
  }
}
