// The time of a step on many nodes, from costs measured on one machine. docs/cluster.md derives it.

import type { ResolvedCase } from "../src/case/types.ts";
import { partition } from "../src/domain/partition.ts";
import { describePatch, type Patch, planeCells } from "../src/domain/patch.ts";
import { buildModel } from "../src/scheme/model.ts";
import type { TransportCosts } from "./transport.ts";

/** The messages of one method in a step. */
export interface StepTraffic {
  /** Bytes sent for each cell along a cut between nodes. */
  faceBytes: number;
  exchanges: number;
  reductions: number;
}

export interface StepCosts extends StepTraffic {
  /** CPU seconds for each cell. */
  cellSeconds: number;
  /** The shares of that time that go to ghost cells and to convection, while faces may travel. */
  ghostShare: number;
  convectionShare: number;
}

/** Bytes in a step, through the busiest of each. */
export interface ByteCounts {
  /** What a node sends. */
  halo: number;
  /** What a server reads and writes. */
  server: number;
  /** What a machine's link carries one way. */
  link: number;
}

export interface Forecast {
  nodes: number;
  haloBytes: number;
  /** Seconds of a step: with one server on a machine of its own, and with one beside each node. */
  oneServer: number;
  mesh: number;
  /** The same if messages cost nothing. */
  ideal: number;
}

/** What the forecast assumes: a square grid, and like machines. */
export const FORECAST = { side: 1024, threads: 8, gigabits: 25, nodes: [16, 32, 64, 128] };

/** Each node's part, as a run would deal them out. */
function patchesOf(c: ResolvedCase, nodes: number, threads: number): Patch[] {
  const dealt = partition(c.domain.cells, Array(nodes).fill(threads));
  const model = buildModel(c);
  return Array.from({ length: nodes }, (_, rank) => describePatch(model.cells, dealt, rank, model));
}

/** The cells along a node's cuts across these axes. */
function faceCells({ peers, reach }: Patch, axes: number[]): number {
  return sum(peers.flatMap(({ sent }) => axes.map((axis) => planeCells(sent[axis], axis)))) / reach;
}

/** For a job of one-thread ranks, whose servers are a mesh or only that of rank 0. */
export function byteCounts(
  c: ResolvedCase,
  ranks: number,
  { faceBytes }: StepTraffic,
  isMesh: boolean,
): ByteCounts {
  const axes = [...c.domain.cells.keys()];
  const halos = patchesOf(c, ranks, 1).map((patch) => faceBytes * faceCells(patch, axes));
  const halo = Math.max(...halos);
  // A node gets as much as it sends, and a server both reads and writes all that passes.
  return isMesh
    ? { halo, server: 4 * halo, link: halo }
    : { halo, server: 2 * sum(halos), link: sum(halos.slice(1)) };
}

/** Two one-thread nodes and their server on two cores, so that no message is free. */
export function twoNodeSeconds(side: number, step: StepCosts, transport: TransportCosts): number {
  const perByte = transport.nodeSecondsPerByte + transport.oneServer.secondsPerByte;
  return side ** 2 * step.cellSeconds / 2 + 2 * side * step.faceBytes * perByte +
    rounds(2, step) * transport.oneServer.roundSeconds;
}

export function forecast(
  small: ResolvedCase,
  nodes: number,
  step: StepCosts,
  transport: TransportCosts,
): Forecast {
  const { side, threads, gigabits } = FORECAST;
  const c = { ...small, domain: { ...small.domain, cells: [side, side] } };
  const patches = patchesOf(c, nodes, threads);
  const linkSecondsPerByte = 8e-9 / gigabits;
  const { nodeSecondsPerByte, oneServer, mesh } = transport;
  const sweeps = c.method.convection === "hll" ? [[0, 1]] : [[0], [1]];

  /** `serverSecondsPerByte` is what a server on the node's own machine adds. */
  const nodeSeconds = (patch: Patch, serverSecondsPerByte: number): number => {
    const computing = patch.cellCount * step.cellSeconds / threads;
    return computing + sum(sweeps.map((axes) => {
      const bytes = step.faceBytes * faceCells(patch, axes);
      const travel = bytes * Math.max(nodeSecondsPerByte, linkSecondsPerByte);
      const inner = patch.tiles.filter(({ isBorder }) => !axes.some((axis) => isBorder[axis]));
      const innerShare = sum(inner.map(({ cellCount }) => cellCount)) / patch.cellCount;
      const meanwhile = computing / sweeps.length *
        (step.ghostShare + step.convectionShare * innerShare);
      const messageCpu = bytes * (nodeSecondsPerByte + serverSecondsPerByte) / threads;
      // Until the faces have come, only the ghost cells and the inner tiles can be worked on.
      return Math.max(travel, meanwhile + messageCpu) - meanwhile;
    }));
  };
  const slowest = (perByte: number): number =>
    Math.max(...patches.map((patch) => nodeSeconds(patch, perByte)));
  const halos = patches.map((patch) => step.faceBytes * faceCells(patch, [0, 1]));
  const serving = sum(halos) * Math.max(oneServer.secondsPerByte / threads, linkSecondsPerByte);
  return {
    nodes,
    haloBytes: Math.max(...halos),
    oneServer: Math.max(slowest(0), serving) + rounds(nodes, step) * oneServer.roundSeconds,
    mesh: slowest(mesh.secondsPerByte) + rounds(nodes, step) * mesh.roundSeconds,
    ideal: side ** 2 * step.cellSeconds / (nodes * threads),
  };
}

function rounds(nodes: number, step: StepTraffic): number {
  return step.exchanges + step.reductions * Math.log2(nodes);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
