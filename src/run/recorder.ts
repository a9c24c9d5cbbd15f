import type { HistoryRow } from "../engine/types.ts";
import { encodeJson, inParallel } from "../store/backend.ts";
import {
  checkpointKey,
  deleteCheckpoint,
  encodeCommit,
  keepCheckpoints,
  type Manifest,
  sha256,
} from "../store/checkpoints.ts";
import { trimArrays } from "../store/pruning.ts";
import { type Chunk, Series } from "../store/series.ts";
import type { Attributes } from "../store/types.ts";
import { arrayDocuments, bytesOf, chunkKey, GROUP, type ZarrArray } from "../store/zarr.ts";
import type { Layout } from "./layout.ts";
import type { Node } from "./node_parts.ts";
import { type Restored, stateChunks, stateDocuments } from "./state.ts";

const KEPT_CHECKPOINTS = 2;
/** Each showing of progress rewrites a few dozen small files. */
const PUBLISH_MS = { folder: 1000, bucket: 5000 };
/** With more tasks than this waiting, the run waits for the store. */
const MOST_TASKS = 16;

/**
 * Writes what only the first node writes: the history, the metadata and the commits. Each call
 * takes a copy of what it needs and returns; the writing follows, in the order of the calls.
 */
export class Recorder {
  readonly #time: Series;
  readonly #history: Series[];
  #kept: string[] = [];
  #tasks: Promise<void> = Promise.resolve();
  #waiting = 0;
  #failure?: { error: unknown };
  #publishedAt = performance.now();

  /** `attributes` are kept up to date by the caller; their frames are those that are whole. */
  constructor(
    private readonly node: Node,
    private readonly layout: Layout,
    private readonly attributes: Attributes,
  ) {
    this.#time = new Series(layout.time);
    this.#history = layout.history.map(({ array }) => new Series(array));
  }

  get isBehind(): boolean {
    return this.#waiting > MOST_TASKS || this.#failure !== undefined;
  }

  /** Takes the store back to the checkpoint, or to nothing, before any node writes a frame. */
  async begin(restored?: Restored): Promise<void> {
    const { plan, writer } = this.node;
    if (restored) this.#restoreSeries(restored);
    else {
      this.#putChunks(this.layout.fixed.map(({ array, bytes }) => ({
        key: chunkKey(array.path, array.shape.map(() => 0)),
        bytes,
      })));
    }
    if (!plan.rewind) return;
    // Later checkpoints go first, since they count on the frames that are about to go.
    this.#kept = restored?.names.slice(0, KEPT_CHECKPOINTS) ?? [];
    await keepCheckpoints(writer, this.#kept);
    this.publish();
    await this.flush();
    await trimArrays(writer, this.#growingArrays());
  }

  addRow(row: HistoryRow): void {
    const full: Chunk[] = [];
    this.layout.history.forEach(({ name, perSpecies }, index) => {
      const chunk = this.#history[index].append((perSpecies ? row.species : row.scalars)[name]);
      if (chunk) full.push(chunk);
    });
    if (full.length > 0) this.#putChunks(full);
  }

  addFrame(time: number): void {
    const chunk = this.#time.append(time);
    if (chunk) this.#putChunks([chunk]);
  }

  /** Notes all that the commit will say of this step. Call the result once the state is stored. */
  prepareCommit(name: string, onFrame: boolean, sync: () => Promise<void>): () => void {
    const { plan, solver, writer } = this.node;
    const attributes = structuredClone(this.attributes);
    attributes.progress.frames = this.#time.rows;
    const carried = { ...solver.clock.carried };
    const parts = this.#allSeries().map((series) => ({ ...series.array, tail: series.tail() }));
    const tails = new Float64Array(parts.reduce((sum, { tail }) => sum + tail.length, 0));
    parts.reduce((start, { tail }) => (tails.set(tail, start), start + tail.length), 0);

    const commit = async (): Promise<void> => {
      const manifest: Manifest = {
        attributes,
        carried,
        partition: plan.partition,
        state: stateChunks(plan),
        frame_tile: this.layout.tile,
        on_frame: onFrame,
        tails: {
          sha256: await sha256(bytesOf(tails)),
          arrays: parts.map(({ path, tail }) => ({ path, length: tail.length })),
        },
      };
      const files = Object.entries(stateDocuments(plan))
        .map(([file, document]) => ({ file, bytes: encodeJson(document) }))
        .concat({ file: "tails", bytes: bytesOf(tails) });
      await inParallel(
        files,
        64,
        ({ file, bytes }) => writer.put(checkpointKey(name, file), bytes),
      );
      await sync();
      if (writer.isRemote) await writer.checkClaim();
      await writer.put(checkpointKey(name, "commit"), await encodeCommit(manifest));
      await sync();
      const { step, time } = attributes.progress;
      this.attributes.checkpoint = { step, time };
      this.#kept.unshift(name);
      for (const old of this.#kept.splice(KEPT_CHECKPOINTS)) await deleteCheckpoint(writer, old);
    };
    return () => this.#later(commit);
  }

  publishIfDue(now: number): void {
    const interval = this.node.writer.isRemote ? PUBLISH_MS.bucket : PUBLISH_MS.folder;
    if (this.#waiting === 0 && now - this.#publishedAt >= interval) this.publish();
  }

  /** Shows readers the history so far and the whole frames: first the data, then its extent. */
  publish(): void {
    const chunks = this.#allSeries().flatMap((series) => series.takeChanges() ?? []);
    const arrays = [...this.layout.fixed.map(({ array }) => array), ...this.#growingArrays()];
    const documents = Object.assign(
      { ".zgroup": GROUP, ".zattrs": structuredClone(this.attributes), "history/.zgroup": GROUP },
      ...arrays.map(arrayDocuments),
    );
    this.#putChunks(chunks, { again: true });
    this.#later(async () => {
      await this.node.writer.putMetadata(documents);
      this.#publishedAt = performance.now();
    });
  }

  /** Returns once nothing is being written, whether or not a write has failed. */
  idle(): Promise<void> {
    return this.#tasks;
  }

  async flush(): Promise<void> {
    await this.#tasks;
    if (this.#failure) throw this.#failure.error;
  }

  #allSeries(): Series[] {
    return [this.#time, ...this.#history];
  }

  #restoreSeries({ manifest, tails }: Restored): void {
    const { step, frames } = manifest.attributes.progress;
    let start = 0;
    for (const { path, length } of manifest.tails.arrays) {
      const series = this.#allSeries().find(({ array }) => array.path === path);
      series?.restore(
        series === this.#time ? frames : step + 1,
        tails.subarray(start, start + length),
      );
      start += length;
    }
  }

  #growingArrays(): ZarrArray[] {
    const withRows = (array: ZarrArray, rows: number): ZarrArray => ({
      ...array,
      shape: array.shape.with(0, rows),
    });
    const { frames } = this.attributes.progress;
    return [
      withRows(this.layout.time, frames),
      ...this.layout.frames.map(({ array }) => withRows(array, frames)),
      ...this.#history.map(({ array, rows }) => withRows(array, rows)),
    ];
  }

  #putChunks(chunks: Chunk[], options?: { again: boolean }): void {
    this.#later(() =>
      inParallel(chunks, 64, ({ key, bytes }) => this.node.writer.put(key, bytes, options))
    );
  }

  #later(task: () => Promise<void>): void {
    this.#waiting++;
    this.#tasks = this.#tasks
      .then(() => this.#failure ? undefined : task())
      .catch((error) => void (this.#failure = { error }))
      .finally(() => this.#waiting--);
  }
}
