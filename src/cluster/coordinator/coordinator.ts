import { InputError, RunError } from "../../errors.ts";
import type { RunOptions, RunResult, RunTimes, Session } from "../../run/types.ts";
import { WAIT_SECONDS } from "../membership/time_limits.ts";
import type { Roster } from "./roster.ts";
import { splitWork, type WorkSplit } from "./work_split.ts";
import type { Report } from "../membership/records.ts";
import { countNodes, gather, regroup } from "./recruit.ts";
import type { ClusterOptions, ClusterResult } from "./types.ts";

/** The run cannot go on now, but can be resumed. */
export interface Interruption {
  reason: string;
}

/** Recoveries in a row that bring the run no further, after which it stops. */
const FUTILE_RECOVERIES = 5;
/** After a failure, rank 0 gets this long to put the last frames in the store. */
const GRACE_MILLISECONDS = 2000;

/** A single node that stalls is found, and named, within this time of the limit. */
const STALL_MARGIN_SECONDS = 3;

/** Takes a run from waiting for nodes to its end, through the loss of any of them. */
export class Coordinator {
  readonly #roster: Roster;
  readonly #session: Session;
  readonly #options: RunOptions & ClusterOptions;
  readonly #notice: (text: string) => void;
  readonly #told = new Set<string>();
  #furthestStep = -1;
  #futileRecoveries = 0;

  constructor(roster: Roster, session: Session, options: RunOptions & ClusterOptions) {
    this.#roster = roster;
    this.#session = session;
    this.#options = options;
    this.#notice = options.onNotice ?? (() => {});
  }

  async run(): Promise<ClusterResult | Interruption> {
    const [roster, options] = [this.#roster, this.#options];
    const { setup, location } = this.#session;
    await gather(roster, options.waitSeconds ?? WAIT_SECONDS, this.#notice);
    if (roster.record.stop) return { reason: "it was stopped while it waited for nodes" };
    let split = splitWork(setup.case, roster.nodes(), options);
    await this.#start(split);
    const threads = split.threads.reduce((sum, count) => sum + count);
    options.onStart?.({ setup, location, threads, tile: split.partition.tile });
    for (;;) {
      const ending = await this.#follow();
      if (typeof ending !== "string") return ending;
      this.#notice(ending);
      if (roster.record.stop) return { reason: ending };
      if (++this.#futileRecoveries > FUTILE_RECOVERIES) {
        return { reason: `${ending}, and ${FUTILE_RECOVERIES} recoveries made no progress` };
      }
      const next = await regroup(roster, setup.case, options);
      if (roster.record.stop) return { reason: ending };
      if (typeof next === "string") return { reason: `${ending}, and ${next}` };
      split = next;
      const from = await this.#start(split) ? "the last checkpoint" : "the start";
      const names = roster.nodes().map(({ name }) => name);
      this.#notice(`going on from ${from} on ${countNodes(names.length)}: ${names.join(", ")}`);
    }
  }

  /** Claims the store, which shuts out all earlier nodes. Tells whether it has a checkpoint. */
  async #start({ partition, threads }: WorkSplit): Promise<boolean> {
    const plan = await this.#session.plan(partition);
    const ranks = this.#roster.record.ranks.map((node, rank) => ({
      ...node,
      threads: threads[rank],
    }));
    this.#roster.update({ state: "running", ranks, plan });
    return plan.checkpoints.length > 0;
  }

  /** Watches one plan to its end. Gives the result, or says which node was lost. */
  async #follow(): Promise<ClusterResult | string> {
    const roster = this.#roster;
    let firstFailure: { error: Error; at: number } | undefined;
    const began = roster.clock;
    let stopAskedAt: number | undefined;
    for (;; await roster.news()) {
      const nodes = roster.nodes();
      const reports = nodes.map((node) => roster.reportOf(node));
      if (reports.every(Boolean)) roster.record.plan = undefined;
      if (reports[0]) this.#relay(reports[0]);

      const failed = reports.findIndex((report) => report?.failure);
      const failure = reports[failed]?.failure;
      if (failure) {
        const Kind = failure.badInput ? InputError : RunError;
        const error = new Kind(`node ${nodes[failed].name}: ${failure.message}`);
        firstFailure ??= { error, at: performance.now() };
      }
      if (firstFailure) {
        const late = performance.now() - firstFailure.at > GRACE_MILLISECONDS;
        if (failed === 0 || late) throw firstFailure.error;
        continue;
      }

      const lost = nodes.find((node) => roster.lossOf(node));
      const result = reports[0]?.result;
      if (result && (lost || reports.every((report) => report?.result))) {
        const isOver = result.status === "finished" || result.message !== undefined;
        if (isOver || roster.record.stop) return this.#combine(result);
        const leaver = nodes.find(({ state }) => state !== "busy") ?? lost ?? nodes[0];
        return `node ${leaver.name} was asked to leave`;
      }
      if (lost) return `node ${lost.name} ${roster.lossOf(lost)}`;

      const { clock, limits: { standstill } } = roster;
      const isStopping = roster.record.stop || nodes.some(({ state }) => state === "leaving");
      if (isStopping) stopAskedAt ??= clock;
      // A stop takes a bounded number of messages and writes, so only these put its deadline off.
      if (clock - Math.max(stopAskedAt ?? Infinity, roster.lastTime("advancedAt")) > standstill) {
        return `the nodes have come no nearer to a checkpoint for ${standstill} s`;
      }
      if (
        clock - Math.max(began, roster.lastTime("workedAt")) > standstill + STALL_MARGIN_SECONDS
      ) {
        return `the nodes have waited for each other for ${standstill} s`;
      }
    }
  }

  #relay({ progress, warnings, notices }: Report): void {
    const isNew = (text: string): boolean => !this.#told.has(text) && !!this.#told.add(text);
    for (const warning of warnings.filter(isNew)) this.#options.onWarning?.(warning);
    for (const notice of notices.filter(isNew)) this.#notice(notice);
    const { record } = this.#roster;
    if (!progress || progress.step === record.progress?.step) return;
    record.progress = progress;
    if (progress.step > this.#furthestStep) {
      [this.#furthestStep, this.#futileRecoveries] = [progress.step, 0];
    }
    this.#options.onProgress?.(progress);
  }

  /** Rank 0's result, with the mean of the nodes' times. */
  #combine(result: RunResult): ClusterResult {
    const roster = this.#roster;
    const nodes = roster.nodes().flatMap((node, rank) => {
      const { result, traffic, peakMemory = 0 } = roster.reportOf(node) ?? {};
      if (!result || !traffic) return [];
      const { threads } = roster.record.ranks[rank];
      return { name: node.name, threads, times: result.times, traffic, peakMemory };
    });
    const mean = (key: keyof RunTimes): number =>
      nodes.reduce((sum, { times }) => sum + times[key], 0) / nodes.length;
    const times = {
      compute: mean("compute"),
      haloWait: mean("haloWait"),
      reduction: mean("reduction"),
      output: mean("output"),
      total: mean("total"),
    };
    const kinds = new Set(
      roster.nodes().flatMap((node) => roster.reportOf(node)?.result?.kernels ?? []),
    );
    return { ...result, times, nodes, kernels: [...kinds].join("; ") };
  }
}
