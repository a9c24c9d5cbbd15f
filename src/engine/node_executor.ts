import type { Carried } from "../scheme/carried.ts";
import type { Executor } from "../scheme/executor.ts";
import type { CellArray, Scalar } from "../scheme/memory/cell_arrays.ts";
import { Mailboxes } from "../scheme/memory/mailboxes.ts";
import { allReductions, Packing, type Reduction, Totals } from "../scheme/memory/reductions.ts";
import { WholeGrid } from "../scheme/memory/whole_grid.ts";
import type { Model } from "../scheme/model.ts";
import type { StageCall } from "../scheme/stage.ts";
import type { ThreadView } from "../scheme/thread_view.ts";
import type { Pool } from "./pool.ts";
import type { Link, SolverTimes } from "./types.ts";

/** The most numbers in one reduction of a gathered array. */
const GATHERED_PIECE = 2 ** 20;

/** This node's pool of threads, and its link to the other nodes. */
export class NodeExecutor implements Executor {
  readonly isShared: boolean;
  /** Seconds by the last of the stages that ran together. */
  readonly stageTimes = new Map<string, number>();
  readonly #mailboxes: Mailboxes;
  /** Each thread's share of each reduction. */
  readonly #shares: Map<Reduction, Float64Array[]>;
  readonly #stepPacking: Packing;
  #wholeGrid?: WholeGrid;

  constructor(
    readonly view: ThreadView,
    readonly pool: Pool,
    readonly times: SolverTimes,
    readonly link?: Link,
  ) {
    const { memory } = view;
    this.isShared = link !== undefined && link.size > 1;
    this.#mailboxes = new Mailboxes(memory);
    const reductions = allReductions();
    this.#shares = new Map(reductions.map((reduction) => [
      reduction,
      memory.map.reductions.map((spans) => memory.doubles(spans[reduction.name])),
    ]));
    this.#stepPacking = new Packing(reductions.filter(({ when }) => when === "step"), view.model);
  }

  get model(): Model {
    return this.view.model;
  }

  async run(...calls: StageCall[]): Promise<void> {
    const start = performance.now();
    await this.pool.run(calls);
    const seconds = (performance.now() - start) / 1000;
    this.times.compute += seconds;
    const name = calls.at(-1)?.name ?? "";
    this.stageTimes.set(name, (this.stageTimes.get(name) ?? 0) + seconds);
  }

  async exchange(
    arrays: readonly CellArray[],
    axes: readonly number[] = [],
    meanwhile?: () => Promise<void>,
  ): Promise<void> {
    if (!this.isShared) return await meanwhile?.();
    const start = performance.now();
    const computed = this.times.compute;
    const mailboxes = this.#mailboxes;
    const components = arrays.flatMap((array) => this.#componentsOf(array));
    mailboxes.pack(components);
    // The tiles start first, so that they compute while this thread is busy sending.
    const outcomes = await Promise.allSettled([
      meanwhile?.(),
      this.link!.exchange(
        mailboxes.messages("outboxes", components.length, axes),
        mailboxes.messages("inboxes", components.length, axes),
      ),
    ]);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    mailboxes.unpack(components);
    this.times.haloWait += (performance.now() - start) / 1000 - (this.times.compute - computed);
  }

  reduce(...reductions: Reduction[]): Promise<Totals> {
    return this.#reduce(new Packing(reductions, this.model), []);
  }

  reduceStep(votes: number[] = []): Promise<Totals> {
    return this.#reduce(this.#stepPacking, votes);
  }

  async gather(...arrays: CellArray[]): Promise<Float64Array[][]> {
    const start = performance.now();
    const grid = this.#wholeGrid ??= new WholeGrid(this.view.patch);
    const lists = arrays.map((array) =>
      this.#componentsOf(array).slice(0, this.model.cells.length)
    );
    const whole = grid.spread(lists.flat());
    for (let from = 0; this.isShared && from < whole.length; from += GATHERED_PIECE) {
      const own = whole.slice(from, from + GATHERED_PIECE);
      whole.set(await this.link!.reduce(own, (a, b) => a.map((value, i) => value + b[i])), from);
    }
    this.times.reduction += (performance.now() - start) / 1000;
    let end = 0;
    return lists.map((list) => list.map(() => whole.subarray(end, end += grid.size)));
  }

  scatter(array: CellArray, components: Float64Array[]): void {
    const grid = this.#wholeGrid ??= new WholeGrid(this.view.patch);
    const targets = this.#componentsOf(array);
    components.forEach((whole, i) => grid.pick(whole, targets[i]));
  }

  publish(carried: Carried): void {
    this.view.adopt({ ...carried });
    this.pool.publish(carried);
  }

  #componentsOf(array: CellArray): Scalar[] {
    const { memory, species } = this.view;
    return array.perSpecies
      ? species.flatMap(({ index }) => memory.components(array, index))
      : memory.components(array);
  }

  async #reduce(packing: Packing, votes: number[]): Promise<Totals> {
    const start = performance.now();
    let values: Float64Array = new Float64Array(packing.length + votes.length);
    for (const [reduction, place] of packing.starts) {
      for (const share of this.#shares.get(reduction)!) packing.drain(share, values, place);
    }
    values.set(votes, packing.length);
    if (this.isShared) values = await this.link!.reduce(values, (a, b) => packing.merge(a, b));
    this.times.reduction += (performance.now() - start) / 1000;
    return new Totals(packing, values);
  }
}
