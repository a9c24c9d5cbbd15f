// A call on a hung mount can block the main thread, which then hears no signal and no timer.

/** What the watchdog's thread is told. */
export interface WatchdogOrders {
  /** The main thread raises it twice a second. */
  turns: Int32Array;
  /** How long it may be blocked, with nothing being computed. */
  blockedSeconds: number;
  /** Before this many seconds have passed, a block counts only after SIGINT or SIGTERM. */
  dueInSeconds: number;
}

/** A short command ends before it would pay for the thread. */
const DELAY_SECONDS = 1;

/** Kills this process if its main thread stays blocked when it ought to end. */
export function startWatchdog(blockedSeconds: number, dueInSeconds = Infinity): Disposable {
  const turns = new Int32Array(new SharedArrayBuffer(4));
  const turning = setInterval(() => Atomics.add(turns, 0, 1), 500);
  let thread: Worker | undefined;
  const start = (): void => {
    thread = new Worker(new URL("./watchdog_thread.ts", import.meta.url), { type: "module" });
    thread.postMessage({ turns, blockedSeconds, dueInSeconds } satisfies WatchdogOrders);
  };
  const delay = dueInSeconds > 0 ? setTimeout(start, 1000 * DELAY_SECONDS) : void start();
  return {
    [Symbol.dispose](): void {
      clearTimeout(delay);
      clearInterval(turning);
      thread?.terminate();
    },
  };
}
