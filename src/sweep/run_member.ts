import type { MemberTask, Outcome } from "./member_thread.ts";

/** What a member's thread costs besides the member itself. */
export const THREAD_BYTES = 50e6;
/** How long a member may wait for its store, or its thread be blocked. */
export const STALL_SECONDS = 300;
/** A stop may take this many times as long in all. */
const STOP_FACTOR = 2;

/**
 * Runs or resumes a member in a thread of its own, so that small members run side by side and
 * none keeps a node from answering. It never rejects, and gives up a thread that is stuck.
 */
export async function runMember(task: MemberTask, signal: AbortSignal): Promise<Outcome> {
  if (signal.aborted) return { state: "stopped" };
  const { stallSeconds, waitsForStop } = task;
  const thread = new Worker(new URL("./member_thread.ts", import.meta.url), { type: "module" });
  const { promise: outcome, resolve } = Promise.withResolvers<Outcome>();
  const stop = (): void => thread.postMessage("stop");
  signal.addEventListener("abort", stop);

  let [blocked, stopping] = [0, 0];
  const timer = setInterval(() => {
    if ((signal.aborted || !waitsForStop) && ++blocked > stallSeconds) {
      resolve({ state: "stalled", message: `its thread was blocked for ${stallSeconds} s` });
    }
    if (signal.aborted && ++stopping > STOP_FACTOR * stallSeconds) {
      resolve({ state: "stalled", message: `it did not stop in ${STOP_FACTOR * stallSeconds} s` });
    }
  }, 1000);
  thread.onmessage = ({ data }) => data === "alive" ? blocked = 0 : resolve(data);
  thread.onerror = (event) => {
    event.preventDefault();
    resolve({ state: "failed", message: event.message });
  };
  try {
    thread.postMessage(task);
    return await outcome;
  } finally {
    clearInterval(timer);
    signal.removeEventListener("abort", stop);
    thread.terminate();
  }
}
