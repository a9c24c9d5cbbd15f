import type { Case } from "../case/types.ts";
import type { ConservationErrors } from "../store/types.ts";

/** One combination of the varied values. */
export interface Combination {
  /** The folder of its store. */
  name: string;
  /** The texts that the user gave, by key. */
  values: Record<string, string>;
}

/** A combination that has passed its checks. */
export interface Member extends Combination {
  location: string;
  case: Case;
  /** The most threads that it has a use for. */
  threads: number;
  /** Bytes that it needs on one thread. */
  memory: number;
  /** Whether an earlier sweep has finished it. */
  finished: boolean;
}

/** What happened to a member, and on which node if not on this machine. */
export interface MemberEvent {
  member: string;
  state: "started" | "finished" | "stopped" | "failed";
  node?: string;
  message?: string;
}

export interface SweepControls {
  /** Stops the running members on a checkpoint, and starts no more. */
  signal: AbortSignal;
  onEvent(event: MemberEvent): void;
  onNotice(text: string): void;
}

/** A row of the summary. The numbers are missing for a member that has no output. */
export interface MemberResult extends Combination {
  location: string;
  status: "finished" | "failed" | "stopped" | "not started";
  /** Whether an earlier sweep had finished it. */
  skipped: boolean;
  time?: number;
  step?: number;
  errors?: ConservationErrors;
  warnings: string[];
  /** Why it failed. */
  message?: string;
}
