// The time of a step on many nodes, from costs measured on one machine. docs/cluster.md derives it.

import type { TransportCosts } from "./transport.ts";

/** What one method costs in a step. */
export interface StepCosts {
  /** Seconds of one thread for each cell. */
  cellSeconds: number;
  /** Bytes sent for each cell along a cut between nodes. */
  faceBytes: number;
  exchanges: number;
  reductions: number;
}

export interface Forecast {
  nodes: number;
  /** Bytes that one node sends in a step. */
  haloBytes: number;
  /** Seconds of a step, with one server and with `servers` of them. */
  oneServer: number;
  servers: number;
  enoughServers: number;
  /** Seconds of a step if messages cost nothing. */
  ideal: number;
}

/** What the forecast assumes: a square grid, and a like machine for each node and each server. */
export const FORECAST = { side: 1024, threads: 8, gigabits: 25, nodes: [8, 16, 32, 64, 128, 256] };

/** Two one-thread nodes and their server on two cores, so that no message is free. */
export function twoNodeSeconds(side: number, step: StepCosts, transport: TransportCosts): number {
  const perByte = transport.nodeSecondsPerByte + transport.serverSecondsPerByte;
  return side ** 2 * step.cellSeconds / 2 + 2 * side * step.faceBytes * perByte +
    roundsSeconds(2, step, transport);
}

export function forecast(nodes: number, step: StepCosts, transport: TransportCosts): Forecast {
  const { side, threads, gigabits } = FORECAST;
  const across = 2 ** Math.floor(Math.log2(nodes) / 2);
  const haloBytes = 2 * (side / across + side / (nodes / across)) * step.faceBytes;
  const ideal = side ** 2 * step.cellSeconds / (nodes * threads);
  const working = ideal + haloBytes * transport.nodeSecondsPerByte;
  const perByte = Math.max(transport.serverSecondsPerByte / threads, 8e-9 / gigabits);
  const serving = nodes * haloBytes * perByte;
  const rounds = roundsSeconds(nodes, step, transport);
  // In a cluster a message passes two servers at most.
  const servers = serving <= working ? 1 : Math.ceil(2 * serving / working);
  return {
    nodes,
    haloBytes,
    oneServer: Math.max(working, serving) + rounds,
    servers,
    enoughServers: working + Math.min(servers, 2) * rounds,
    ideal,
  };
}

function roundsSeconds(nodes: number, step: StepCosts, transport: TransportCosts): number {
  return (step.exchanges + step.reductions * Math.log2(nodes)) * transport.roundSeconds;
}
