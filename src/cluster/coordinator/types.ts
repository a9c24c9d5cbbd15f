import type { RunResult, RunTimes } from "../../run/types.ts";
import type { NatsOptions } from "../transport/nats_options.ts";

/** Where a run finds its nodes. */
export interface ClusterOptions {
  /** Left out, a private server and `nodes` local nodes are started. */
  nats?: NatsOptions;
  /** 1 by default. */
  nodes?: number;
  /** Takes only the nodes of this group. */
  group?: string;
  /** How long to wait for the server and the nodes; 300 by default. */
  waitSeconds?: number;
  /** How long a node may be silent before it is given up; 30 by default. */
  nodeTimeoutSeconds?: number;
  /** Told who has joined, who was lost, and the like. */
  onNotice?(text: string): void;
}

/** One node's share of a run, since the last change of nodes. */
export interface NodeSummary {
  name: string;
  threads: number;
  times: RunTimes;
  /** Bytes of halos sent, and the calls that took a round of messages. */
  traffic: { bytes: number; exchanges: number; reductions: number };
  /** The most bytes that its process has ever held. */
  peakMemory: number;
}

/** Its times are the means over the nodes. */
export interface ClusterResult extends RunResult {
  nodes: NodeSummary[];
}
