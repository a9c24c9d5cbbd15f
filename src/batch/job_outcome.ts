// Each rank asks rank 0 how the run stands, so that all end together and with one exit status.

import type { NatsConnection } from "@nats-io/transport-node";
import { pause } from "../cluster/waiting.ts";
import { decodeJson, encodeJson } from "../store/backend.ts";

export interface JobOutcome {
  status: "finished" | "stopped" | "failed" | "refused";
  message?: string;
}

interface Question {
  rank: number;
  /** The scheduler has asked this rank to end. */
  stop: boolean;
}

const STATUSES: unknown[] = ["finished", "stopped", "failed", "refused"];
const ASKING_INTERVAL_MS = 500;
const ANSWER_MS = 5000;

/** How long rank 0 stays for ranks that have not heard the outcome. They may be dead. */
const LINGER_MS = 10_000;

/** Rank 0's side. The result gives out the outcome, and resolves once the others have it. */
export function answerRanks(
  connection: NatsConnection,
  group: string,
  size: number,
  onStop: (rank: number) => void,
): (outcome: JobOutcome) => Promise<void> {
  let outcome: JobOutcome | undefined;
  const untold = new Set(Array.from({ length: size - 1 }, (_, index) => index + 1));
  const allTold = new AbortController();
  connection.subscribe(subjectOf(group), {
    callback(error, message) {
      const question = error ? undefined : decodeJson<Question>(new Uint8Array(message.data));
      if (typeof question?.rank !== "number") return;
      message.respond(encodeJson(outcome ?? {}));
      if (outcome) untold.delete(question.rank);
      else if (question.stop === true) onStop(question.rank);
      if (untold.size === 0) allTold.abort();
    },
  });
  return async (final) => {
    outcome = final;
    await pause(LINGER_MS, allTold.signal);
    const sent = new AbortController();
    connection.flush().then(() => sent.abort(), () => sent.abort());
    await pause(ANSWER_MS, sent.signal);
  };
}

export interface Waiting {
  /** Passed on to rank 0, which stops the whole run on a checkpoint. */
  stop?: AbortSignal;
  /** How long rank 0 may take to appear, and how long it may be silent after that. */
  firstSeconds: number;
  silentSeconds: number;
  /** Called at the first answer that is not yet an outcome. */
  onContact(): void;
}

/** The other ranks' side. Undefined if rank 0 falls silent or the connection is closed. */
export async function awaitOutcome(
  connection: NatsConnection,
  group: string,
  rank: number,
  { stop, firstSeconds, silentSeconds, onContact }: Waiting,
): Promise<JobOutcome | undefined> {
  let deadline = performance.now() + 1000 * firstSeconds;
  let heard = false;
  while (performance.now() < deadline && !connection.isClosed()) {
    const question: Question = { rank, stop: stop?.aborted ?? false };
    const reply = await connection
      .request(subjectOf(group), encodeJson(question), { timeout: ANSWER_MS })
      .catch(() => undefined);
    const answer = reply && decodeJson<JobOutcome>(new Uint8Array(reply.data));
    if (STATUSES.includes(answer?.status)) return answer;
    if (answer && !heard) onContact();
    if (answer) [heard, deadline] = [true, performance.now() + 1000 * silentSeconds];
    if (!heard && question.stop) break;
    await pause(ASKING_INTERVAL_MS);
  }
  return undefined;
}

function subjectOf(group: string): string {
  return `larmor.batch.${group}`;
}
