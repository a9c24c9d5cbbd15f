// A hung mount gives no error: the call never returns. So those who must not hang watch the
// operations that their work has begun.

import { AsyncLocalStorage } from "node:async_hooks";
import { RunError } from "../errors.ts";

/** An operation on a store has not ended in time. */
export class StoreTimeout extends RunError {}

/** One read, write or listing. */
export interface Operation {
  /** Such as "read /runs/a.zarr/.zattrs". */
  readonly description: string;
}

const current = new AsyncLocalStorage<StoreWatch>();

/** The operations on stores of one piece of work. */
export class StoreWatch {
  /** How many have ended, well or badly. */
  ended = 0;
  readonly #open = new Set<Operation>();

  /** The one that has been under way for longest. */
  get oldest(): Operation | undefined {
    return this.#open.values().next().value;
  }

  /** Watches all that `work` begins, however late. */
  follow<Result>(work: () => Result): Result {
    return current.run(this, work);
  }

  add<Result>(description: string, pending: Promise<Result>): Promise<Result> {
    const operation = { description };
    this.#open.add(operation);
    return pending.finally(() => {
      this.#open.delete(operation);
      this.ended++;
    });
  }
}

/** Every backend passes its operations through this. */
export function watched<Result>(description: string, pending: Promise<Result>): Promise<Result> {
  return current.getStore()?.add(description, pending) ?? pending;
}

/**
 * Rejects once an operation of `work` has been under way for `seconds`, which count only while
 * `isDue`. The work cannot be cancelled, and is left behind.
 */
export function withStoreDeadline<Result>(
  seconds: number,
  work: () => Promise<Result>,
  isDue: () => boolean = () => true,
): Promise<Result> {
  const watch = new StoreWatch();
  const { promise: hung, reject } = Promise.withResolvers<never>();
  let operation: Operation | undefined;
  // Counting ticks leaves out the time for which this process was itself frozen.
  let waited = 0;
  const timer = setInterval(() => {
    waited = watch.oldest === operation && isDue() ? waited + 1 : 0;
    operation = watch.oldest;
    if (!operation || waited < seconds) return;
    reject(
      new StoreTimeout(
        `waited ${seconds} s to ${operation.description}; ` +
          "check the file system or the bucket, and go on with --resume",
      ),
    );
  }, 1000);
  return Promise.race([watch.follow(work), hung]).finally(() => clearInterval(timer));
}
