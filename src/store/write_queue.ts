/** A bucket needs more writes under way than a folder does, to hide its latency. */
const MOST_BYTES = { folder: 16 * 2 ** 20, bucket: 32 * 2 ** 20 };
/** What a small write counts as, which bounds the number of writes as well. */
const LEAST_BYTES = 2 ** 17;

/**
 * Runs writes behind the computing, with bounded memory. Writes form batches, which complete in
 * order. After a failure no batch completes, and every call throws that failure.
 */
export class WriteQueue {
  readonly #active = new Set<Promise<void>>();
  #bytes = 0;
  #unfinished = 0;
  #batches: Promise<void> = Promise.resolve();
  #failure?: { error: unknown };
  #onRoom?: () => void;
  readonly #mostBytes: number;

  constructor({ isRemote }: { isRemote: boolean }) {
    this.#mostBytes = isRemote ? MOST_BYTES.bucket : MOST_BYTES.folder;
  }

  /** The batches that have been closed but are not complete. */
  get unfinished(): number {
    this.#check();
    return this.#unfinished;
  }

  /** Waits for room for `size` bytes, and then starts `write`. One caller at a time. */
  async add(size: number, write: () => Promise<void>): Promise<void> {
    const cost = Math.max(size, LEAST_BYTES);
    while (this.#bytes > 0 && this.#bytes + cost > this.#mostBytes) {
      await new Promise<void>((resolve) => this.#onRoom = resolve);
    }
    this.#check();
    const task = write().catch((error) => this.#fail(error)).then(() => {
      this.#active.delete(task);
      this.#bytes -= cost;
      this.#onRoom?.();
    });
    this.#active.add(task);
    this.#bytes += cost;
  }

  /** Ends a batch. It is complete when all writes so far, and then `last`, are done. */
  closeBatch(last?: () => Promise<void>): void {
    this.#unfinished++;
    this.#batches = Promise.all([this.#batches, ...this.#active]).then(async () => {
      this.#check();
      await last?.();
      this.#unfinished--;
    }).catch((error) => this.#fail(error));
  }

  /** Returns once nothing is being written, whether or not a write has failed. */
  async idle(): Promise<void> {
    await Promise.all([this.#batches, ...this.#active]);
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
  }

  #check(): void {
    if (this.#failure) throw this.#failure.error;
  }
}
