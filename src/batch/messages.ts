// Each rank keeps asking rank 0 how the job stands, so that all take one way for their halos, and
// end together with one exit status.

import * as z from "zod";

export const Question = z.object({
  rank: z.int().positive(),
  /** The scheduler has asked this rank to end. */
  stop: z.boolean(),
  /** Whether its server reaches those of all other ranks. */
  isMeshed: z.boolean(),
  /** Why it has no server. */
  serverFault: z.string().optional(),
});
export type Question = z.infer<typeof Question>;

const JobOutcome = z.object({
  status: z.enum(["finished", "stopped", "failed", "refused"]),
  message: z.string().optional(),
});
export type JobOutcome = z.infer<typeof JobOutcome>;

export const Answer = z.object({
  /** Where rank 0's server listens for those of the others. */
  routePort: z.int().optional(),
  /** Whether each node uses a server of its own. Absent until rank 0 has decided. */
  useMesh: z.boolean().optional(),
  outcome: JobOutcome.optional(),
});
export type Answer = z.infer<typeof Answer>;

export const ASKING_INTERVAL_MS = 500;
export const ANSWER_MS = 5000;

export function questionSubject(group: string): string {
  return `larmor.batch.${group}`;
}
