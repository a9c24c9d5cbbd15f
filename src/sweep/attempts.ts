// A member that kills or hangs its node reports no failure, and would go on to the next node for
// ever. So each attempt is noted in the queue before it starts, and struck off if it ends in order.

import type { JetStreamManager } from "@nats-io/jetstream";
import { attemptSubject, STREAM, type Work } from "./queue.ts";

/** From one checkpoint. A long member may lose any number of nodes, as long as it gets further. */
export const MOST_ATTEMPTS = 3;

/** Notes an attempt from the checkpoint of this step. False if there have been too many. */
export async function beginAttempt(
  manager: JetStreamManager,
  work: Work,
  step: number,
): Promise<boolean> {
  const subject = attemptSubject(work.sweep, work.member);
  const { state } = await manager.streams.info(STREAM, { subjects_filter: subject });
  const count = state.subjects?.[subject] ?? 0;
  if (count > 0) {
    const last = await manager.streams.getMessage(STREAM, { last_by_subj: subject });
    if (last?.string() !== `${step}`) await clearAttempts(manager, work);
    else if (count >= MOST_ATTEMPTS) return false;
  }
  await manager.jetstream().publish(subject, `${step}`);
  return true;
}

export async function clearAttempts(
  manager: JetStreamManager,
  { sweep, member }: Work,
): Promise<void> {
  await manager.streams.purge(STREAM, { filter: attemptSubject(sweep, member) });
}
