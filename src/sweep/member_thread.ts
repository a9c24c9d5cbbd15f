// The thread in which one member of a sweep runs.

import type { Case } from "../case/types.ts";
import { runCase } from "../run/local.ts";
import { StoreTimeout, withStoreDeadline } from "../store/watch.ts";

export interface MemberTask {
  case: Case;
  location: string;
  threads: number;
  /** How long it may wait for its store, or its thread be blocked. */
  stallSeconds: number;
  /** Whether that time counts only after a stop, because no other machine could take over. */
  waitsForStop: boolean;
}

export interface Outcome {
  state: "finished" | "stopped" | "failed" | "stalled";
  message?: string;
}

const scope = self as unknown as Pick<Worker, "onmessage" | "postMessage">;
const stop = new AbortController();

scope.onmessage = async ({ data }: MessageEvent<MemberTask | "stop">): Promise<void> => {
  if (data === "stop") return stop.abort();
  const { case: c, location, threads, stallSeconds, waitsForStop } = data;
  const { signal } = stop;
  setInterval(() => scope.postMessage("alive"), 500);
  const outcome = await withStoreDeadline(
    stallSeconds,
    () => runCase(c, { out: location, threads, resume: true, signal }),
    () => signal.aborted || !waitsForStop,
  ).then(
    // A member that stopped by itself would only stop again.
    ({ status, message }): Outcome => ({ state: message ? "failed" : status, message }),
    (error): Outcome => ({
      state: error instanceof StoreTimeout ? "stalled" : "failed",
      message: error?.message ?? String(error),
    }),
  );
  scope.postMessage(outcome);
};
