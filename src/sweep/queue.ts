// The work queue and its messages. A member stays in the queue until a node has ended it for good,
// so the server hands it to another node when the first falls silent.

import {
  AckPolicy,
  type JetStreamManager,
  jetstreamManager,
  RetentionPolicy,
} from "@nats-io/jetstream";
import { nanos, type NatsConnection } from "@nats-io/transport-node";
import { createHash } from "node:crypto";
import { z } from "zod";
import { PROTOCOL } from "../cluster/protocol.ts";
import { ensureReplicated } from "../cluster/transport/replicas.ts";
import { VERSION } from "../version.ts";

/** Each version has a queue and subjects of its own, since another may give other results. */
const RELEASE = `${PROTOCOL}-${VERSION.replace(/\W/g, "_")}`;
const PREFIX = `larmor.sweep.${RELEASE}`;

export const STREAM = `larmor-sweeps-${RELEASE}`;
export const CONSUMER = "nodes";

/** How long a node may be silent about a member before it goes back to the queue. */
export const SILENCE_MS = 10_000;

/** Where the nodes are asked, again and again, whether they would run a sweep's members. */
export const CALL_SUBJECT = `${PREFIX}.call`;
export const CALL_INTERVAL_MS = 500;

const text = z.string().max(4096);

/** The size of a member, and the store of its sweep. */
const Need = z.object({ sweep: text, memory: z.number().nonnegative() });
export type Need = z.infer<typeof Need>;

export const Work = Need.extend({
  member: text,
  case: z.unknown(),
  threads: z.int().positive(),
  /** How long the sweep may be without a node that would run it. */
  waitSeconds: z.number().nonnegative(),
  /** How long a member may wait for its store, or its thread be blocked. */
  stallSeconds: z.number().positive(),
});
export type Work = z.infer<typeof Work>;

/** `memory` is that of the smallest member left. */
export const Call = Need.extend({ stop: z.boolean() });
export type Call = z.infer<typeof Call>;

export const News = z.union([
  z.object({
    node: text,
    member: text,
    state: z.enum(["started", "finished", "stopped", "failed"]),
    message: text.optional(),
  }),
  // The answer to a call.
  z.object({ node: text, running: z.array(text), refusal: text.optional() }),
]);
export type News = z.infer<typeof News>;

/** Subjects hold digests, never a user's text. Without `member`, all members of the sweep. */
export function workSubject(sweep: string, member?: string): string {
  return `${PREFIX}.work.${digest(sweep)}.${member === undefined ? "*" : digest(member)}`;
}

/** The stream holds one message here for each attempt. Without `member`, those of all members. */
export function attemptSubject(sweep: string, member?: string): string {
  return `${PREFIX}.attempt.${digest(sweep)}.${member === undefined ? "*" : digest(member)}`;
}

export function newsSubject(sweep: string): string {
  return `${PREFIX}.news.${digest(sweep)}`;
}

function digest(name: string): string {
  return createHash("sha256").update(name).digest("hex").slice(0, 24);
}

/** Creates the queue, unless it is there. */
export async function openQueue(connection: NatsConnection): Promise<JetStreamManager> {
  const manager = await jetstreamManager(connection);
  await ensureReplicated(connection, manager, STREAM, (replicas) =>
    manager.streams.add({
      name: STREAM,
      subjects: [`${PREFIX}.work.>`, `${PREFIX}.attempt.>`],
      retention: RetentionPolicy.Workqueue,
      num_replicas: replicas,
    }));
  await manager.consumers.info(STREAM, CONSUMER).catch(() =>
    manager.consumers.add(STREAM, {
      durable_name: CONSUMER,
      filter_subject: `${PREFIX}.work.>`,
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(SILENCE_MS),
      max_ack_pending: -1,
    })
  );
  return manager;
}
