import { checkMemory } from "../../engine/capacity.ts";
import { InputError, RunError } from "../../errors.ts";
import { runNode } from "../../run/node.ts";
import { peakMemory } from "../../run/peak_memory.ts";
import { collectGarbage, freeMemory } from "./free_memory.ts";
import { NatsLink } from "../transport/link.ts";
import { checkPlan } from "./plan_check.ts";
import {
  type Activity,
  type NodeRecord,
  type Report,
  type RunRecord,
} from "../membership/records.ts";
import { timeLimits } from "../membership/time_limits.ts";
import { checkUnderRoots } from "./roots.ts";
import { StoreWatch } from "../../store/watch.ts";
import { BackgroundCpu } from "../../run/background_cpu.ts";
import { messageOf } from "../waiting.ts";
import type { OpenWire } from "../transport/wire.ts";

/** What an assignment needs of its node. */
export interface NodeContext {
  id: string;
  threads: number;
  memory: number;
  /** The folders and s3:// prefixes that a plan may name. */
  roots: string[];
  openWire: OpenWire;
  /** Aborts when the node is asked to leave. */
  signal: AbortSignal;
  log(text: string): void;
  /** The assignment's state has changed. */
  publish(): void;
}

const PROGRESS_MILLISECONDS = 250;
const NOTICES_KEPT = 8;

/** A node's place in one run, through all the plans that the run makes. */
export class Assignment {
  /** The latest record of the run. */
  run: RunRecord;
  /** What goes into the node's record. */
  state: NonNullable<NodeRecord["assignment"]>;
  readonly #node: NodeContext;
  readonly #stop = new AbortController();
  #abandon?: AbortController;
  #link?: WeakRef<NatsLink>;
  /** Ends when all that the assignment has begun has ended; plans never overlap in memory. */
  #work = Promise.resolve();
  /** Whether a plan's code is under way, which it may still be after the plan was dropped. */
  #isWorking = false;
  readonly #store = new StoreWatch();
  readonly #cpu = new BackgroundCpu();
  #computingBeats = 0;

  constructor(node: NodeContext, run: RunRecord) {
    this.#node = node;
    this.run = run;
    this.state = { run: run.id, generation: run.generation };
  }

  get isComputing(): boolean {
    const { report } = this.state;
    return report !== undefined && !report.result && !report.failure;
  }

  /** What the run judges this node's progress by. */
  get activity(): Activity | undefined {
    if (!this.#isWorking) return undefined;
    const link = this.#link?.deref();
    return {
      linkEvents: link?.events ?? 0,
      storeOperations: this.#store.ended,
      computingBeats: this.#computingBeats,
      awaitsPeer: link?.isWaiting ?? false,
      awaitsStore: this.#store.oldest?.description.slice(0, 500),
    };
  }

  onBeat(): void {
    if (this.#cpu.hasWorked()) this.#computingBeats++;
  }

  /** Acts on a record of the run that lists this node. */
  follow(run: RunRecord): void {
    if (run.generation < this.run.generation) return;
    if (run.generation > this.run.generation) {
      void this.abandon("the run has changed its nodes");
      this.#work = this.#work.then(() => {
        this.state = { run: run.id, generation: run.generation };
        this.#node.publish();
      });
    }
    this.run = run;
    if (run.stop) this.#stop.abort();
    if (run.plan !== undefined && !this.#abandon) {
      const { signal } = this.#abandon = new AbortController();
      this.#work = this.#work.then(() => this.#serve(run, signal));
    }
  }

  /** Drops the plan at once, and resolves when its memory is free. */
  abandon(reason: string): Promise<void> {
    if (this.#abandon) this.#work = this.#work.then(() => freeMemory(this.#link));
    this.#abandon?.abort(new RunError(reason));
    this.#abandon = undefined;
    return this.#work;
  }

  async #serve(run: RunRecord, abandon: AbortSignal): Promise<void> {
    if (abandon.aborted) return;
    const report: Report = this.state.report = { warnings: [], notices: [] };
    this.#isWorking = true;
    this.#node.publish();
    try {
      await this.#store.follow(() => this.#compute(run, report, abandon));
      report.peakMemory = peakMemory();
    } catch (error) {
      if (abandon.aborted) return;
      report.failure = { message: messageOf(error), badInput: error instanceof InputError };
      this.#node.log(`run ${run.name} failed here: ${messageOf(error)}`);
    } finally {
      this.#isWorking = false;
    }
    this.#node.publish();
  }

  async #compute(run: RunRecord, report: Report, abandon: AbortSignal): Promise<void> {
    const node = this.#node;
    const plan = checkPlan(run);
    // An earlier record may have named another place, and a link may lead elsewhere by now.
    checkUnderRoots(plan.location, node.roots);
    if (plan.origin && plan.checkpoints.length === 0) {
      checkUnderRoots(plan.origin.location, node.roots, "--from");
    }
    const rank = run.ranks.findIndex(({ id }) => id === node.id);
    const threads = Math.min(node.threads, run.ranks[rank].threads);
    checkMemory(plan.case, plan.partition, rank, threads, node.memory);
    // The compiler's threads can hold the last run's memory past its end.
    collectGarbage();
    node.log(`running ${run.name} as node ${rank + 1} of ${run.ranks.length}`);
    const link = new NatsLink(node.openWire, {
      run: run.id,
      generation: run.generation,
      rank,
      names: run.ranks.map(({ name }) => name),
      patienceSeconds: timeLimits(run.timeoutSeconds).outage,
    });
    // The link outlives the result, since a peer may still need its last chunks again.
    abandon.addEventListener("abort", () => link.close(abandon.reason), { once: true });
    this.#link = new WeakRef(link);
    let shownAt = -Infinity;
    const result = await runNode({
      plan,
      threads,
      availableBytes: node.memory,
      link,
      abandon,
      signal: AbortSignal.any([this.#stop.signal, node.signal]),
      onWarning: (warning) => rank === 0 && report.warnings.push(warning),
      onNotice: (notice) => {
        if (rank !== 0) return;
        report.notices = [...report.notices, notice].slice(-NOTICES_KEPT);
        node.publish();
      },
      onProgress: (progress) => {
        if (rank !== 0) return;
        report.progress = { ...progress };
        if (performance.now() - shownAt < PROGRESS_MILLISECONDS) return;
        shownAt = performance.now();
        node.publish();
      },
    });
    report.result = { ...result };
    report.traffic = link.traffic;
  }
}
