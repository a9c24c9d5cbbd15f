import type { Tile } from "../domain/tiles.ts";
import { RunError } from "../errors.ts";
import { isFused } from "../kernels/rounding.ts";
import { type BasisPlan, planBases, reprojectAll } from "../scheme/adaptation/review.ts";
import { beginBranch } from "../scheme/branch.ts";
import type { Carried } from "../scheme/carried.ts";
import { sampleFrame } from "../scheme/diagnostics/frame.ts";
import { buildModel, type Model, withBases } from "../scheme/model.ts";
import { advance, begin } from "../scheme/simulation.ts";
import { assemble, type Assembly, hasSameOrders } from "./assembly.ts";
import { inheritBases, inheritState } from "./inheritance.ts";
import type { NodeExecutor } from "./node_executor.ts";
import { lackOfMemory, relocate } from "./relocation.ts";
import type {
  Clock,
  HistoryRow,
  Parent,
  Slab,
  Solver,
  SolverOptions,
  SolverTimes,
  StateArray,
  StepResult,
} from "./types.ts";
import { stateArrays } from "./variables.ts";

export function createSolver(options: SolverOptions): Promise<Solver> {
  return Promise.try(() => new NodeSolver(options));
}

export class NodeSolver implements Solver {
  readonly tiles: Tile[];
  readonly times: SolverTimes = { compute: 0, haloWait: 0, reduction: 0 };
  #assembly: Assembly;
  #clock: Clock = { step: 0, time: 0, carried: {} };
  /**
   * The bases for the next step. They are planned as a step ends, while a run can still stop on a
   * checkpoint, and follow from that checkpoint alone.
   */
  #plan?: BasisPlan & { lack?: string };

  constructor(private readonly options: SolverOptions) {
    this.#assembly = assemble(
      buildModel(options.case, options.backend?.lanes),
      options,
      this.times,
    );
    this.tiles = this.executor.view.patch.tiles
      .map(({ index, position, origin, size }) => ({ index, position, origin, size }));
  }

  get executor(): NodeExecutor {
    return this.#assembly.executor;
  }

  get clock(): Clock {
    return { ...this.#clock, carried: { ...this.#clock.carried } };
  }

  get now(): Pick<Clock, "step" | "time"> {
    return { step: this.#clock.step, time: this.#clock.time };
  }

  async initialise(): Promise<HistoryRow> {
    await this.prepareRestore({});
    await checkRounding(this.executor);
    const { clock, row } = await begin(this.executor);
    this.#clock = clock;
    return row;
  }

  async branch(parent: Parent): Promise<Pick<StepResult, "row" | "basisChanges">> {
    const { model } = this.executor;
    const { changes, carried } = await inheritBases(model, parent, this.tiles, this.options.link);
    const lack = changes.some(({ kind }) => kind === "switch") &&
      await lackOfMemory(this.#assembly, withBases(model, carried), this.options);
    if (lack) throw new RunError(lack);
    await this.prepareRestore(carried);
    await inheritState(this.#assembly, parent);
    await this.restore({ step: 0, time: parent.clock.time, carried });
    return {
      row: await beginBranch(this.executor, this.#clock, parent.case),
      basisChanges: changes,
    };
  }

  async prepareRestore(carried: Carried): Promise<void> {
    const model = withBases(this.executor.model, carried);
    if (!hasSameOrders(model, this.executor.model)) {
      this.close();
      this.#assembly = await this.#assemble(model);
    }
    this.executor.publish(carried);
    this.#plan = undefined;
  }

  async restore(clock: Clock): Promise<void> {
    await checkRounding(this.executor);
    this.#clock = structuredClone(clock);
    this.executor.publish(clock.carried);
  }

  async step(target: number, votes: number[] = []): Promise<StepResult> {
    const { changes, carried, lack } = this.#plan ?? await this.#planBases();
    if (lack) throw new RunError(lack);
    this.#clock.carried = carried;
    if (changes.length > 0) await this.#changeBases(carried);
    const result = await advance(this.executor, this.#clock, target, votes);
    this.#plan = await this.#planBases();
    return { ...result, basisChanges: changes, stop: this.#plan.lack };
  }

  prepareFrame(): Promise<void> {
    return sampleFrame(this.executor);
  }

  readFrame(name: string, species: number, slab: Slab): Float64Array<ArrayBuffer> {
    return this.#assembly.slabs.readFrame(name, species, slab);
  }

  stateArrays(): StateArray[] {
    return stateArrays(this.executor.model).map(({ name, width }) => ({ name, width }));
  }

  readState(name: string, slab: Slab): Float64Array<ArrayBuffer> {
    return this.#assembly.slabs.readState(name, slab);
  }

  writeState(name: string, slab: Slab, values: Float64Array): void {
    this.#assembly.slabs.writeState(name, slab, values);
  }

  close(): void {
    this.executor.pool.close();
  }

  #assemble(model: Model): Promise<Assembly> {
    return Promise.try(() => assemble(model, this.options, this.times));
  }

  async #planBases(): Promise<BasisPlan & { lack?: string }> {
    const { step, carried } = this.#clock;
    // A branch reviews its bases at the steps at which its parent would have.
    const plan = await planBases(this.executor, step + (carried.earlier_steps ?? 0), carried);
    if (!plan.changes.some(({ kind }) => kind === "switch")) return plan;
    const next = withBases(this.executor.model, plan.carried);
    return { ...plan, lack: await lackOfMemory(this.#assembly, next, this.options) };
  }

  async #changeBases(carried: Carried): Promise<void> {
    const old = this.#assembly;
    const model = withBases(old.executor.model, carried);
    if (hasSameOrders(model, old.executor.model)) return await reprojectAll(old.executor, carried);
    this.close();
    this.#assembly = await this.#assemble(model);
    this.executor.publish(carried);
    await relocate(old, this.#assembly);
  }
}

async function checkRounding(executor: NodeExecutor): Promise<void> {
  if (!executor.isShared) return;
  const { votes: [fused, unfused] } = await executor.reduceStep(isFused() ? [1, 0] : [0, 1]);
  if (fused === unfused) {
    throw new RunError(
      "some nodes have fused multiply-add and some have not, so they would round differently; " +
        "use machines of one kind",
    );
  }
}
