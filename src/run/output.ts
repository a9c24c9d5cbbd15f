import type { HistoryRow } from "../engine/types.ts";
import { checkpointName } from "../store/checkpoints.ts";
import type { Attributes, BasisChange, ConservationErrors, RunStatus } from "../store/types.ts";
import { runArrays } from "./arrays.ts";
import { openingAttributes } from "./attributes.ts";
import { FrameWriter } from "./frames.ts";
import { agree, type Node } from "./node_parts.ts";
import { Recorder } from "./recorder.ts";
import { type Restored, savedArrays, saveState } from "./state.ts";

/** A new run as short as this is cheap to repeat, and so does not wait for the disk. */
const BRIEF_MS = 30_000;

/**
 * One node's output. Each frame and checkpoint is a batch of writes on every node; it is shown
 * or committed once the nodes have agreed that all of them have completed it.
 * All nodes make the same calls in the same order.
 */
export class Output {
  /** Alike on every node, but for `checkpoint`. */
  readonly attributes: Attributes;
  readonly #frameWriter: FrameWriter;
  readonly #recorder?: Recorder;
  /** For each batch that is not known to be complete, what to do when it is. */
  readonly #pending: (() => void)[] = [];
  readonly #errorNames: (keyof ConservationErrors)[];
  readonly #began = performance.now();
  #frames: number;
  #frameStep = -1;
  #checkpointStep = -1;

  constructor(private readonly node: Node, private readonly restored?: Restored) {
    const { plan, link } = node;
    const arrays = runArrays(plan.case, restored?.commit);
    this.attributes = openingAttributes(plan, restored?.commit.attributes);
    this.#frameWriter = new FrameWriter(node, arrays.frames);
    if (!link?.rank) this.#recorder = new Recorder(node, arrays, this.attributes);
    this.#errorNames = Object.keys(this.attributes.errors) as (keyof ConservationErrors)[];
    this.#frames = this.attributes.progress.frames;
    if (restored) this.#checkpointStep = this.attributes.progress.step;
  }

  /** The frames so far, whether or not they have reached the store. */
  get frames(): number {
    return this.#frames;
  }

  /** Whether the run must wait for `catchUp`. */
  get isBehind(): boolean {
    return this.#recorder?.isBehind ?? false;
  }

  async begin(): Promise<void> {
    await this.#recorder?.begin(this.restored);
    if (this.restored) await agree(this.node);
  }

  addRow(row: HistoryRow): void {
    const { progress, errors } = this.attributes;
    ({ step: progress.step, time: progress.time } = this.node.solver.now);
    for (const name of this.#errorNames) {
      const size = Math.abs(row.scalars[name]);
      if (size > errors[name]) errors[name] = size;
    }
    this.#recorder?.addRow(row);
  }

  addBasisChange(change: BasisChange): void {
    this.#recorder?.addBasisChange(change);
  }

  async addFrame(): Promise<void> {
    const { solver, queue } = this.node;
    await solver.prepareFrame();
    await this.#frameWriter.write(this.#frames++);
    queue.closeBatch();
    this.#frameStep = solver.now.step;
    this.#recorder?.addFrame(solver.now.time);
    this.#pending.push(() => this.attributes.progress.frames++);
  }

  async addCheckpoint(): Promise<void> {
    const { plan, solver: { now: { step } } } = this.node;
    if (step === this.#checkpointStep) return;
    // With one checkpoint under way at a time, the store never holds more than three.
    if (this.#checkpointStep >= 0) await this.#completeBatches();
    this.#checkpointStep = step;
    const name = checkpointName(step, plan.epoch);
    const sync = (): Promise<void> => this.#sync();
    const state = savedArrays(this.node);
    const commit = this.#recorder?.prepareCommit(name, state, step === this.#frameStep, sync);
    await saveState(this.node, name, state, sync);
    this.#pending.push(() => commit?.());
  }

  /** Acts on the largest number of unfinished batches that any node has. */
  acknowledge(unfinished: number): void {
    while (this.#pending.length > unfinished) this.#pending.shift()!();
    this.#recorder?.publishIfDue(performance.now());
  }

  async catchUp(): Promise<void> {
    await this.#recorder?.flush();
  }

  /** Stores all that is still on its way, and then the status. */
  async finish(status: RunStatus, message?: string): Promise<void> {
    await this.#completeBatches();
    Object.assign(this.attributes, { status, message });
    if (status === "finished") delete this.attributes.frames_due;
    this.#recorder?.publish();
    await this.catchUp();
    await this.#sync();
    await agree(this.node);
  }

  /** Returns once nothing is being written, whether or not a write has failed. */
  async idle(): Promise<void> {
    await this.node.queue.idle();
    await this.#recorder?.idle();
  }

  async #completeBatches(): Promise<void> {
    const { queue } = this.node;
    await queue.idle();
    await agree(this.node, queue.unfinished);
    for (const act of this.#pending.splice(0)) act();
    await this.catchUp();
  }

  async #sync(): Promise<void> {
    const isBrief = !this.restored && performance.now() - this.#began < BRIEF_MS;
    if (!isBrief) await this.node.writer.sync();
  }
}
