import type { BasisChange, StepResult } from "../engine/types.ts";
import { RunError } from "../errors.ts";
import type { Origin } from "../store/types.ts";
import type { Node } from "./node_parts.ts";
import { openParent } from "./origin.ts";
import { Output } from "./output.ts";
import { nextFrameTime, nextMultiple } from "./schedule.ts";
import { restoreState } from "./state.ts";
import type { NodeOptions, RunResult } from "./types.ts";

/** A run that computes on this thread lets signals and finished writes through this often. */
const TURN_MS = 10;
/** How long a node waits for the others to store their last frames after a failed step. */
const SALVAGE_MS = 10_000;

type Ending = Pick<RunResult, "status" | "message">;

/** The one time loop, as one node runs it. */
export class TimeLoop {
  readonly #warnings: string[] = [];
  #output?: Output;
  #outputSeconds = 0;
  #checkpointAt = performance.now();
  #turnedAt = performance.now();

  /** `began` is the moment from which wall time counts. */
  constructor(
    private readonly node: Node,
    private readonly options: NodeOptions,
    private readonly began: number,
  ) {}

  async run(): Promise<RunResult> {
    try {
      const output = await this.#open();
      const { step, time } = this.node.solver.now;
      const ending = await this.#advance(output);
      await this.#timed(async () => {
        await output.addCheckpoint();
        await output.finish(ending.status, ending.message);
      });
      return this.#result(output, ending, { step, time });
    } finally {
      if (!this.options.abandon?.aborted) await this.#output?.idle();
    }
  }

  async #open(): Promise<Output> {
    const { node } = this;
    const output = await this.#timed(async () => {
      const restored = await restoreState(node, (warning) => this.#tell(warning));
      this.#output = new Output(node, restored);
      this.#keepWarnings(this.#output, [
        ...this.#output.attributes.warnings,
        ...node.plan.warnings,
      ]);
      await this.#output.begin();
      return this.#output;
    });
    if (output.frames > 0) return output;
    const { origin } = node.plan;
    if (origin) await this.#branch(output, origin);
    else output.addRow(await node.solver.initialise());
    await this.#timed(() => output.addFrame());
    // From here on, the run does not need the store that it came from.
    if (origin) await this.#timed(() => output.addCheckpoint());
    return output;
  }

  async #branch(output: Output, origin: Origin): Promise<void> {
    const time = Number(origin.time.toPrecision(6));
    this.options.onNotice?.(
      `the run begins at t = ${time}, from a checkpoint of ${origin.location}`,
    );
    const { row, basisChanges } = await this.node.solver.branch(await openParent(origin));
    output.addRow(row);
    for (const change of basisChanges) this.#keepBasisChange(output, change);
  }

  async #advance(output: Output): Promise<Ending> {
    const { solver, link, plan } = this.node;
    const { time: { end }, output: schedule } = plan.case;
    const { every, checkpoint_every: checkpointEvery } = schedule;
    const afterCheckpoint = (time: number): number =>
      checkpointEvery ? nextMultiple(time, checkpointEvery) - 1e-9 * checkpointEvery : Infinity;
    const afterFrame = (time: number): number =>
      Math.min(nextFrameTime(time, every, end), plan.framesDue.find((due) => due > time) ?? end);
    const [startTime, startedAt] = [solver.now.time, performance.now()];
    let frameTime = afterFrame(startTime);
    let checkpointTime = afterCheckpoint(startTime);

    while (solver.now.time < end) {
      const result = await this.#step(output, frameTime);
      const { step, time } = solver.now;
      output.addRow(result.row);
      this.#keepWarnings(output, result.warnings);
      for (const change of result.basisChanges) this.#keepBasisChange(output, change);
      if (performance.now() - this.#turnedAt > TURN_MS) await this.#turn();
      if (link) output.acknowledge(result.votes[2]);

      if (time >= frameTime) {
        await this.#timed(() => output.addFrame());
        frameTime = afterFrame(time);
      }
      const [dt, seconds] = [result.row.scalars.dt, (performance.now() - startedAt) / 1000];
      this.options.onProgress?.({ step, time, end, dt, frames: output.frames, startTime, seconds });

      // A lone node need not wait for the next step to hear its own votes.
      const [stop, checkpointDue, unfinished] = link ? result.votes : this.#votes();
      if (!link) output.acknowledge(unfinished);
      if (result.stop !== undefined && time < end) {
        this.options.onNotice?.(`the run stops: ${result.stop}`);
        return { status: "stopped", message: result.stop };
      }
      if (stop && time < end) return { status: "stopped" };
      if (checkpointDue || time >= checkpointTime) {
        await this.#timed(() => output.addCheckpoint());
        checkpointTime = afterCheckpoint(time);
        this.#checkpointAt = performance.now();
      }
      if (output.isBehind) await this.#timed(() => output.catchUp());
    }
    return { status: "finished" };
  }

  /** Whether to stop, whether the wall clock asks for a checkpoint, and the writes outstanding. */
  #votes(): number[] {
    const { signal, maxWalltime = Infinity, plan } = this.options;
    const now = performance.now();
    return [
      Number(signal?.aborted || now - this.began >= 1000 * maxWalltime),
      Number(now - this.#checkpointAt >= 60_000 * plan.case.output.checkpoint_minutes),
      this.node.queue.unfinished,
    ];
  }

  /** If the state turns unphysical, the frames before it are still stored and shown. */
  async #step(output: Output, target: number): Promise<StepResult> {
    const { solver, link } = this.node;
    this.options.abandon?.throwIfAborted();
    const votes = link && this.#votes();
    try {
      return await solver.step(target, votes);
    } catch (error) {
      if (!(error instanceof RunError) || this.options.abandon?.aborted) throw error;
      await output.idle();
      const { promise: late, resolve } = Promise.withResolvers<void>();
      const timer = link && setTimeout(resolve, SALVAGE_MS);
      // The step's error is the one to report, even if the link or the store has failed too.
      await Promise.race([output.finish("failed", error.message).catch(() => {}), late]);
      clearTimeout(timer);
      throw error;
    }
  }

  async #turn(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#turnedAt = performance.now();
  }

  #tell(warning: string): void {
    if (this.#warnings.includes(warning)) return;
    this.#warnings.push(warning);
    this.options.onWarning?.(warning);
  }

  #keepWarnings({ attributes }: Output, warnings: readonly string[]): void {
    for (const warning of warnings) {
      if (!attributes.warnings.includes(warning)) attributes.warnings.push(warning);
      this.#tell(warning);
    }
  }

  #keepBasisChange(output: Output, change: BasisChange): void {
    const { step, time } = this.node.solver.now;
    output.addBasisChange({ step, time, ...change });
    if (change.kind !== "switch") return;
    this.options.onNotice?.(
      `at t = ${Number(time.toPrecision(4))} the species ${change.species} switches to the ` +
        `${change.basis} basis, of order ${change.orders.join(" x ")}`,
    );
  }

  /** Counts as output the time of `work` that the solver does not count itself. */
  async #timed<Result>(work: () => Promise<Result>): Promise<Result> {
    const uncounted = (): number => {
      const { compute, haloWait, reduction } = this.node.solver.times;
      return performance.now() / 1000 - compute - haloWait - reduction;
    };
    const before = uncounted();
    const result = await work();
    this.#outputSeconds += Math.max(0, uncounted() - before);
    return result;
  }

  #result(
    { attributes: { progress, errors } }: Output,
    ending: Ending,
    start: { step: number; time: number },
  ): RunResult {
    const total = (performance.now() - this.began) / 1000;
    return {
      ...ending,
      location: this.node.plan.location,
      ...progress,
      stepsTaken: progress.step - start.step,
      ...start.step > 0 ? { resumedFrom: start } : {},
      errors,
      warnings: this.#warnings,
      times: { ...this.node.solver.times, output: this.#outputSeconds, total },
    };
  }
}
