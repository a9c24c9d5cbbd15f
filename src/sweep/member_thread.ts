// The thread in which one member of a sweep runs.

import type { Case } from "../case/types.ts";
import { runCase } from "../run/local.ts";
import type { MemberEvent } from "./types.ts";

export interface MemberTask {
  case: Case;
  location: string;
  threads: number;
}

export type Outcome = Pick<MemberEvent, "state" | "message">;

const scope = self as unknown as Pick<Worker, "onmessage" | "postMessage">;
const stop = new AbortController();

scope.onmessage = async ({ data }: MessageEvent<MemberTask | "stop">): Promise<void> => {
  if (data === "stop") return stop.abort();
  const { case: c, location, threads } = data;
  const outcome = await runCase(c, { out: location, threads, resume: true, signal: stop.signal })
    .then(
      ({ status }): Outcome => ({ state: status }),
      (error): Outcome => ({ state: "failed", message: error?.message ?? String(error) }),
    );
  scope.postMessage(outcome);
};
