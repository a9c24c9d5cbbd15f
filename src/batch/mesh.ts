// Without --nats, each rank starts a NATS server. Meshed servers pass a message only towards its
// subscriber, so a halo goes straight from machine to machine.

import { isIP, isIPv4 } from "node:net";
import { createInbox, type NatsConnection } from "@nats-io/transport-node";
import { type OwnServer, startOwnServer } from "../cluster/server/own_server.ts";
import type { NatsOptions } from "../cluster/transport/nats_options.ts";
import { pause } from "../cluster/waiting.ts";
import { InputError } from "../errors.ts";
import type { Job } from "./job.ts";

/** The usual ports of NATS are 4222 for clients and 6222 for routes. */
const ROUTE_PORT_OFFSET = 2000;
const ROLL_CALL_MS = 300;

/** How to log in to one of the job's servers. */
export function loginAt(url: string): NatsOptions {
  return { url, token: jobToken(), ignoreEnvironment: true };
}

/** How a rank other than 0 reaches the server of rank 0. */
export function leaderAddress({ leader, scheduler }: Job): NatsOptions {
  if (leader.host) return loginAt(`nats://${leader.host}:${leader.port}`);
  throw new InputError(`${scheduler} did not say where rank 0 is; set LARMOR_LEADER to its host`);
}

export function startLeaderServer(job: Job, group: string): Promise<OwnServer> {
  // A machine's own name often resolves to loopback there, which the others cannot reach.
  const named = numericLeader(job) ?? "";
  const host = isIPv4(named) ? named : "0.0.0.0";
  const mesh = { name: group, host, port: routePortOf(job) };
  return startOwnServer({ token: jobToken(), host, port: job.leader.port, mesh });
}

/**
 * It listens for the other servers on the address that rank 0 sees this rank at. Gives nothing to a
 * rank that shares rank 0's machine and has no address that others could reach.
 */
export async function startFollowerServer(
  job: Job,
  group: string,
  toLeader: NatsConnection,
  leaderRoutePort: number,
): Promise<OwnServer | undefined> {
  const host = toLeader.info?.client_ip ?? "";
  if (!isIP(host) || (/^(127\.|::1$)/.test(host) && !numericLeader(job))) return undefined;
  const seed = `${numericLeader(job) ?? job.leader.host}:${leaderRoutePort}`;
  const mesh = { name: group, host, port: routePortOf(job), seed };
  return await startOwnServer({ token: jobToken(), mesh });
}

export function answerRollCalls(connection: NatsConnection, group: string, rank: number): void {
  connection.subscribe(rollCallSubject(group), {
    callback: (error, message) => void (error || message.respond(`${rank}`)),
  });
}

/** Resolves once every rank has answered through this connection's server, or the signal aborts. */
export async function reachAllRanks(
  connection: NatsConnection,
  group: string,
  size: number,
  signal: AbortSignal,
): Promise<void> {
  const unheard = new Set(Array.from({ length: size }, (_, rank) => `${rank}`));
  const reply = createInbox();
  const answers = connection.subscribe(reply, {
    callback: (error, message) => void (error || unheard.delete(message.string())),
  });
  while (unheard.size > 0 && !signal.aborted && !connection.isClosed()) {
    connection.publish(rollCallSubject(group), "", { reply });
    await pause(ROLL_CALL_MS, signal);
  }
  answers.unsubscribe();
}

export function routePortOf({ leader: { port } }: Job): number {
  return port + ROUTE_PORT_OFFSET < 2 ** 16 ? port + ROUTE_PORT_OFFSET : port - ROUTE_PORT_OFFSET;
}

function rollCallSubject(group: string): string {
  return `larmor.batch.${group}.roll`;
}

function numericLeader({ leader: { host = "" } }: Job): string | undefined {
  if (host === "localhost") return "127.0.0.1";
  return isIPv4(host) ? host : undefined;
}

function jobToken(): string {
  const token = Deno.env.get("NATS_TOKEN");
  if (token) return token;
  throw new InputError(
    "--batch starts a NATS server that other machines can reach, so it needs a password: " +
      "set NATS_TOKEN to one random text on every rank, or name a server with --nats",
  );
}
