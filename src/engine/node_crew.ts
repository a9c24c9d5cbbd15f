import type { Crew } from "../scheme/crew.ts";
import { ALL_AXES } from "../scheme/ghosts.ts";
import type { Layout, Mailbox } from "../scheme/layout.ts";
import type { Model } from "../scheme/model.ts";
import { FIELD, MAXIMUM } from "../scheme/slots.ts";
import type { StageName } from "../scheme/stages.ts";
import { Tally, tallyLength } from "../scheme/tally.ts";
import type { Workbench } from "../scheme/workbench.ts";
import type { Pool } from "./pool.ts";
import type { Link, SolverTimes } from "./types.ts";

/** A crew made of this node's pool of threads and its link to the other nodes. */
export class NodeCrew implements Crew {
  readonly model: Model;
  readonly arguments: Float64Array;
  readonly isShared: boolean;
  readonly times: SolverTimes = { compute: 0, haloWait: 0, reduction: 0 };
  /** Seconds by the stages that ran together. */
  readonly stageTimes = new Map<string, number>();
  readonly #tallies: Float64Array[];

  constructor(
    readonly bench: Workbench,
    readonly layout: Layout,
    readonly pool: Pool,
    readonly link?: Link,
  ) {
    this.model = bench.model;
    this.arguments = bench.arguments;
    this.isShared = link !== undefined && link.size > 1;
    this.#tallies = layout.tallies.map(({ address, length }) =>
      new Float64Array(bench.heap.buffer, address, length)
    );
    // Each travelling cell's address follows from its place in its mailbox.
    for (
      const [boxes, addresses] of [[layout.outboxes, bench.sentAt], [
        layout.inboxes,
        bench.receivedAt,
      ]] as const
    ) {
      for (const { firstCell, cellCount, bounds } of boxes) {
        for (let i = 0; i < cellCount; i++) {
          addresses[firstCell + i] = bounds[0] + i * layout.cellBytes;
        }
      }
    }
  }

  async run(...stages: StageName[]): Promise<void> {
    const start = performance.now();
    await this.pool.run(stages);
    const seconds = (performance.now() - start) / 1000;
    this.times.compute += seconds;
    const name = stages.at(-1) ?? "";
    this.stageTimes.set(name, (this.stageTimes.get(name) ?? 0) + seconds);
  }

  async exchange(columns: number[], axis?: number, meanwhile?: () => Promise<void>): Promise<void> {
    if (!this.isShared) return await meanwhile?.();
    const { heap, fields, sentCells, patch } = this.bench;
    const { outboxes, inboxes } = this.layout;
    const eachField = (
      box: Mailbox,
      visit: (place: number, cell: number, column: number) => void,
    ): void => {
      let place = box.bounds[0] / 8 - box.cellCount * columns.length;
      for (let cell = box.firstCell; cell < box.firstCell + box.cellCount; cell++) {
        for (const column of columns) visit(place++, cell, column);
      }
    };
    const messages = (boxes: Mailbox[]): Map<number, Uint8Array> =>
      new Map(boxes.flatMap(({ rank, cellCount, bounds }) => {
        const start = columns.length > 0 || axis === undefined || axis === ALL_AXES
          ? bounds[0] - 8 * cellCount * columns.length
          : bounds[axis];
        const end =
          bounds[axis === undefined ? 0 : axis === ALL_AXES ? bounds.length - 1 : axis + 1];
        return end > start ? [[rank, new Uint8Array(heap.buffer, start, end - start)]] : [];
      }));

    const start = performance.now();
    const computed = this.times.compute;
    for (const box of outboxes) {
      eachField(
        box,
        (place, sent, column) => heap[place] = fields[sentCells[sent] * FIELD.width + column],
      );
    }
    // The tiles start first, so that they compute while this thread is busy sending.
    const outcomes = await Promise.allSettled([
      meanwhile?.(),
      this.link!.exchange(messages(outboxes), messages(inboxes)),
    ]);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    for (const box of inboxes) {
      eachField(box, (place, received, column) => {
        fields[(patch.cellCount + received) * FIELD.width + column] = heap[place];
      });
    }
    this.times.haloWait += (performance.now() - start) / 1000 - (this.times.compute - computed);
  }

  async reduce(votes: number[] = []): Promise<Tally> {
    const start = performance.now();
    const { sums } = this.bench.tally;
    let tally = new Tally(new Float64Array(tallyLength(sums, MAXIMUM.count + votes.length)), sums);
    for (const values of this.#tallies) {
      tally.absorb(values);
      values.fill(0);
    }
    votes.forEach((vote, i) => tally.put(MAXIMUM.count + i, vote));
    if (this.isShared) {
      const merge = (a: Float64Array, b: Float64Array): Float64Array =>
        new Tally(a.slice(), sums).absorb(b).values;
      tally = new Tally(await this.link!.reduce(tally.values, merge), sums);
    }
    this.times.reduction += (performance.now() - start) / 1000;
    return tally;
  }
}
