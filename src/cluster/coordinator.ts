import { InputError, RunError } from "../errors.ts";
import type { RunOptions, RunResult, RunTimes, Session } from "../run/types.ts";
import type { Crew } from "./crew.ts";
import { type Layout, layOut } from "./layout.ts";
import type { Report } from "./records.ts";
import { countNodes, gather, regroup } from "./recruit.ts";
import type { ClusterOptions, ClusterResult } from "./types.ts";

/** The run cannot go on now, but can be resumed. */
export interface Interruption {
  reason: string;
}

export const WAIT_SECONDS = 300;
/** Recoveries in a row that bring the run no further, after which it stops. */
const FUTILE_RECOVERIES = 5;
/** After a failure, rank 0 gets this long to put the last frames in the store. */
const GRACE_MILLISECONDS = 2000;

/** Takes a run from waiting for nodes to its end, through the loss of any of them. */
export class Coordinator {
  readonly #crew: Crew;
  readonly #session: Session;
  readonly #options: RunOptions & ClusterOptions;
  readonly #notice: (text: string) => void;
  readonly #warned = new Set<string>();
  #furthestStep = -1;
  #futileRecoveries = 0;

  constructor(crew: Crew, session: Session, options: RunOptions & ClusterOptions) {
    this.#crew = crew;
    this.#session = session;
    this.#options = options;
    this.#notice = options.onNotice ?? (() => {});
  }

  async run(): Promise<ClusterResult | Interruption> {
    const [crew, options] = [this.#crew, this.#options];
    const { setup, location } = this.#session;
    await gather(crew, options.waitSeconds ?? WAIT_SECONDS, this.#notice);
    if (crew.record.stop) return { reason: "it was stopped while it waited for nodes" };
    let layout = layOut(setup.case, crew.members(), options);
    await this.#start(layout);
    const threads = layout.threads.reduce((sum, count) => sum + count);
    options.onStart?.({ setup, location, threads, tile: layout.partition.tile });
    for (;;) {
      const ending = await this.#follow();
      if (typeof ending !== "string") return ending;
      this.#notice(ending);
      if (crew.record.stop) return { reason: ending };
      if (++this.#futileRecoveries > FUTILE_RECOVERIES) {
        return { reason: `${ending}, and ${FUTILE_RECOVERIES} recoveries made no progress` };
      }
      const next = await regroup(crew, setup.case, options);
      if (typeof next === "string") return { reason: `${ending}, and ${next}` };
      layout = next;
      const from = await this.#start(layout) ? "the last checkpoint" : "the start";
      const names = crew.members().map(({ name }) => name);
      this.#notice(`going on from ${from} on ${countNodes(names.length)}: ${names.join(", ")}`);
    }
  }

  /** Claims the store, which shuts out all earlier nodes. Tells whether it has a checkpoint. */
  async #start({ partition, threads }: Layout): Promise<boolean> {
    const plan = await this.#session.plan(partition);
    const members = this.#crew.record.members.map((member, rank) => ({
      ...member,
      threads: threads[rank],
    }));
    this.#crew.update({ state: "running", members, plan });
    return plan.checkpoints.length > 0;
  }

  /** Watches one plan to its end. Gives the result, or says which node was lost. */
  async #follow(): Promise<ClusterResult | string> {
    const crew = this.#crew;
    let firstFailure: { error: Error; at: number } | undefined;
    for (;; await crew.news()) {
      const nodes = crew.members();
      const reports = nodes.map((node) => crew.reportOf(node));
      if (reports.every(Boolean)) crew.record.plan = undefined;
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

      const lost = nodes.find((node) => crew.lossOf(node));
      const result = reports[0]?.result;
      if (result && (lost || reports.every((report) => report?.result))) {
        if (result.status === "finished" || crew.record.stop) return this.#combine(result);
        const leaver = nodes.find(({ state }) => state !== "busy") ?? lost ?? nodes[0];
        return `node ${leaver.name} was asked to leave`;
      }
      if (lost) return `node ${lost.name} ${crew.lossOf(lost)}`;
    }
  }

  #relay({ progress, warnings }: Report): void {
    for (const warning of warnings) {
      if (!this.#warned.has(warning)) this.#options.onWarning?.(warning);
      this.#warned.add(warning);
    }
    const { record } = this.#crew;
    if (!progress || progress.step === record.progress?.step) return;
    record.progress = progress;
    if (progress.step > this.#furthestStep) {
      [this.#furthestStep, this.#futileRecoveries] = [progress.step, 0];
    }
    this.#options.onProgress?.(progress);
  }

  /** Rank 0's result, with the mean of the nodes' times. */
  #combine(result: RunResult): ClusterResult {
    const crew = this.#crew;
    const nodes = crew.members().flatMap((node, rank) => {
      const { result, traffic, peakMemory = 0 } = crew.reportOf(node) ?? {};
      if (!result || !traffic) return [];
      const { threads } = crew.record.members[rank];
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
    return { ...result, times, nodes };
  }
}
