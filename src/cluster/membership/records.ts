// Each node and each run owns one record, and rewrites all of it every second. The two sides steer
// each other only by what their records say, so a lost update or a restarted server costs nothing.

import * as z from "zod";

const id = z.string().regex(/^[0-9a-f]{16}$/);
const count = z.int().nonnegative();
/** JSON writes what is not finite as null. */
const real = z.number().nullable().transform((value) => value ?? NaN);
const moment = z.object({ step: count, time: real });

/** The part that every protocol version keeps, so that each can refuse the others by name. */
export const envelope = z.object({
  protocol: z.number(),
  version: z.string(),
  id,
  name: z.string(),
});

const progress = z.looseObject({
  step: count,
  time: real,
  end: real,
  dt: real,
  frames: count,
  startTime: real,
  seconds: real,
});

const result = z.looseObject({
  status: z.enum(["finished", "stopped"]),
  message: z.string().optional(),
  location: z.string(),
  step: count,
  time: real,
  frames: count,
  stepsTaken: count,
  resumedFrom: moment.optional(),
  errors: z.object({ mass_error: real, energy_error: real, gauss_error: real, div_b_error: real }),
  warnings: z.array(z.string()),
  times: z.object({ compute: real, haloWait: real, reduction: real, output: real, total: real }),
  kernels: z.string().optional(),
});

/** What a node has done of one plan. Only rank 0 reports progress, warnings and notices. */
const report = z.object({
  progress: progress.optional(),
  warnings: z.array(z.string()),
  /** The latest ones. */
  notices: z.array(z.string()),
  result: result.optional(),
  failure: z.object({ message: z.string(), badInput: z.boolean() }).optional(),
  /** Bytes of halos sent, and calls of the link. */
  traffic: z.object({ bytes: count, exchanges: count, reductions: count }).optional(),
  /** The most bytes that the process has ever held. */
  peakMemory: count.optional(),
});

/** What a node has got done in a run, in counts whose change alone matters, and what it awaits. */
const activity = z.object({
  linkEvents: count,
  storeOperations: count,
  computingBeats: count,
  awaitsPeer: z.boolean(),
  /** Its oldest operation on a store, in words. */
  awaitsStore: z.string().optional(),
});

export const nodeRecord = envelope.extend({
  group: z.string().optional(),
  threads: z.int().min(1).max(65536),
  memory: z.number().nonnegative(),
  state: z.enum(["idle", "busy", "leaving", "left"]),
  /** What it is busy with, in words. */
  label: z.string().optional(),
  /** The run that it serves, and the generation of that run which it is ready for. */
  assignment: z.object({ run: id, generation: count, report: report.optional() }).optional(),
  /** Present while it works on a plan, or winds one up. */
  activity: activity.optional(),
  /** The runs that it will not serve, and why. */
  refusals: z.array(z.object({ run: id, reason: z.string() })),
});

export const runRecord = envelope.extend({
  group: z.string().optional(),
  location: z.string(),
  state: z.enum(["waiting", "running", "finished", "stopped", "failed"]),
  wanted: count,
  /** Rises with every change of the ranks, and ends whatever they were doing. */
  generation: count,
  /** The nodes that it asks for or holds, by rank. */
  ranks: z.array(z.object({ id, name: z.string(), threads: z.int().min(1) })),
  /** How long a node or the run may be silent. */
  timeoutSeconds: z.number().positive(),
  /** Asks its nodes to stop on a checkpoint. */
  stop: z.boolean(),
  /** Present until every node has started on it. */
  plan: z.unknown().optional(),
  progress: progress.optional(),
  message: z.string().optional(),
});

export type Envelope = z.infer<typeof envelope>;
export type Activity = z.infer<typeof activity>;
export type Report = z.infer<typeof report>;
export type NodeRecord = z.infer<typeof nodeRecord>;
export type RunRecord = z.infer<typeof runRecord>;
