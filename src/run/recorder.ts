import type { HistoryRow } from "../engine/types.ts";
import { encodeJson, inParallel } from "../store/backend.ts";
import { basisChangeRows } from "../store/basis_changes.ts";
import {
  checkpointKey,
  type Commit,
  deleteCheckpoint,
  deleteCheckpoints,
  type SavedArray,
  setAside,
} from "../store/checkpoints.ts";
import { encodeChunk } from "../store/chunk_codec.ts";
import { fittingDocuments, foreignDocuments, ownDocuments } from "../store/documents.ts";
import { findMetadata, type Metadata } from "../store/metadata.ts";
import { trimArrays } from "../store/pruning.ts";
import { type OwnArrays, ownArrays, putRecord } from "../store/record.ts";
import { seal, sha256 } from "../store/sealed.ts";
import { type ChunkFile, Series } from "../store/series.ts";
import type { Attributes, BasisChange } from "../store/types.ts";
import { bytesOf, chunkKey, type Documents, type ZarrArray } from "../store/zarr.ts";
import { asCommitted, committedRows, listArrays, type RunArrays } from "./arrays.ts";
import type { Node } from "./node_parts.ts";
import { type Restored, stateDocuments } from "./state.ts";

const KEPT_CHECKPOINTS = 2;
/** Each showing of progress rewrites about 100 small files, so it grows rarer as a run goes on. */
const PUBLISH_MS = { folder: 1000, bucket: 5000, longest: 10_000 };
const PUBLISH_SHARE_OF_AGE = 1 / 4;
/** With more tasks than this waiting, the run waits for the store. */
const MOST_TASKS = 16;

/**
 * Writes what only the first node writes: the history, the metadata and the commits. Each call
 * takes a copy of what it needs and returns; the writing follows, in the order of the calls.
 */
export class Recorder {
  readonly #time: Series;
  readonly #history: Series[];
  readonly #basisChanges: Series[];
  #own: OwnArrays;
  #foreign: Documents = {};
  #kept: string[] = [];
  #tasks: Promise<void> = Promise.resolve();
  #waiting = 0;
  #failure?: { error: unknown };
  readonly #began = performance.now();
  #publishedAt = performance.now();

  /** `attributes` are kept up to date by the caller; their frames are those that are whole. */
  constructor(
    private readonly node: Node,
    private readonly arrays: RunArrays,
    private readonly attributes: Attributes,
  ) {
    this.#time = new Series(arrays.time);
    this.#history = arrays.history.map(({ array }) => new Series(array));
    this.#basisChanges = arrays.basisChanges.map((array) => new Series(array));
    this.#own = ownArrays(listArrays(arrays));
  }

  get isBehind(): boolean {
    return this.#waiting > MOST_TASKS || this.#failure !== undefined;
  }

  /** Takes the store back to the checkpoint, if there is one, before any node writes a frame. */
  async begin(restored?: Restored): Promise<void> {
    const { backend } = this.node.writer;
    const found = await findMetadata(backend);
    this.#own = { ...found?.own, ...this.#own };
    this.#foreign = await foreignDocuments(backend, found?.documents ?? {}, this.#own);
    if (restored) await this.#rewind(restored, found);
    else this.#putFixed(this.arrays.fixed);
  }

  addRow(row: HistoryRow): void {
    const values = this.arrays.history
      .map(({ name, perSpecies }) => (perSpecies ? row.species : row.scalars)[name]);
    this.#append(this.#history, values);
  }

  addFrame(time: number): void {
    this.#append([this.#time], [time]);
  }

  addBasisChange(change: BasisChange): void {
    const species = this.attributes.case.species.map(({ name }) => name);
    this.#append(this.#basisChanges, basisChangeRows(change, species));
  }

  /** Notes all that the commit will say of this step. Call the result once the state is stored. */
  prepareCommit(
    name: string,
    state: SavedArray[],
    onFrame: boolean,
    sync: () => Promise<void>,
  ): () => void {
    const { plan, solver, writer } = this.node;
    const attributes = structuredClone(this.attributes);
    attributes.progress.frames = this.#time.rows;
    const arrays = this.#arraysWith(this.#time.rows);
    const carried = { ...solver.clock.carried };
    const parts = this.#allSeries().map((series) => ({ ...series.array, tail: series.tail() }));
    const tails = new Float64Array(parts.reduce((sum, { tail }) => sum + tail.length, 0));
    parts.reduce((start, { tail }) => (tails.set(tail, start), start + tail.length), 0);

    const write = async (): Promise<void> => {
      const commit: Commit = {
        attributes,
        carried,
        partition: plan.partition,
        state,
        arrays,
        on_frame: onFrame,
        tails: {
          sha256: await sha256(bytesOf(tails)),
          arrays: parts.map(({ path, tail }) => ({ path, length: tail.length })),
        },
      };
      const files = Object.entries(stateDocuments(plan, state))
        .map(([file, document]) => ({ file, bytes: encodeJson(document) }))
        .concat({ file: "tails", bytes: bytesOf(tails) });
      await inParallel(
        files,
        64,
        ({ file, bytes }) => writer.put(checkpointKey(name, file), bytes),
      );
      await sync();
      if (writer.isRemote) await writer.checkClaim();
      await writer.put(checkpointKey(name, "commit"), await seal(commit));
      await sync();
      const { step, time } = attributes.progress;
      this.attributes.checkpoint = { step, time };
      this.#kept.unshift(name);
      for (const old of this.#kept.splice(KEPT_CHECKPOINTS)) await deleteCheckpoint(writer, old);
    };
    return () => this.#later(write);
  }

  publishIfDue(now: number): void {
    const shortest = this.node.writer.isRemote ? PUBLISH_MS.bucket : PUBLISH_MS.folder;
    const byAge = PUBLISH_SHARE_OF_AGE * (this.#publishedAt - this.#began);
    const interval = Math.min(PUBLISH_MS.longest, Math.max(shortest, byAge));
    if (this.#waiting === 0 && now - this.#publishedAt >= interval) this.publish();
  }

  /** Shows readers the history so far and the whole frames: first the data, then its extent. */
  publish(): void {
    const { writer } = this.node;
    const attributes = structuredClone(this.attributes);
    const arrays = this.#arraysWith(attributes.progress.frames);
    const chunks = this.#allSeries().flatMap((series) => series.takeChanges() ?? []);
    this.#putChunks(chunks, { again: true });
    this.#later(async () => {
      // A commit that was ahead in the queue has been made by now.
      attributes.checkpoint = this.attributes.checkpoint;
      await writer.putMetadata(
        ownDocuments(attributes, arrays, this.#foreign),
        fittingDocuments(this.#foreign, arrays),
      );
      await putRecord(writer, { attributes, arrays: this.#own });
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

  async #rewind({ commit, tails, damaged, sound }: Restored, found?: Metadata): Promise<void> {
    const { writer } = this.node;
    let start = 0;
    const stored = new Map(
      commit.tails.arrays.map(({ path, length }) => [path, tails.subarray(start, start += length)]),
    );
    for (const series of this.#allSeries()) {
      series.restore(committedRows(series.array, commit), stored.get(series.array.path));
    }
    // Later checkpoints go first, since they count on the frames that are about to go.
    for (const name of damaged) await setAside(writer, name);
    this.#kept = sound.slice(0, KEPT_CHECKPOINTS);
    await deleteCheckpoints(
      writer,
      ({ name, isSetAside }) => !isSetAside && !this.#kept.includes(name),
    );
    // An array that this version adds is owned before it has a file.
    await putRecord(writer, { attributes: this.attributes, arrays: this.#own });
    this.#putFixed(this.arrays.fixed.filter(({ array }) => !asCommitted(array, commit)));
    this.publish();
    await this.flush();
    const shownRows = ({ path }: ZarrArray): number =>
      (found?.documents[`${path}/.zarray`] as ZarrArray | undefined)?.shape?.[0] ?? 0;
    const { status, message } = found?.attributes ?? {};
    const wasCut = !found?.isIntact || status === "running" || message !== undefined;
    await trimArrays(writer, this.#growingArrays(this.#time.rows), shownRows, wasCut);
  }

  #allSeries(): Series[] {
    return [this.#time, ...this.#history, ...this.#basisChanges];
  }

  #arraysWith(frames: number): ZarrArray[] {
    return [...this.arrays.fixed.map(({ array }) => array), ...this.#growingArrays(frames)];
  }

  #growingArrays(frames: number): ZarrArray[] {
    const withRows = (array: ZarrArray, rows: number): ZarrArray => ({
      ...array,
      shape: array.shape.with(0, rows),
    });
    return [
      withRows(this.arrays.time, frames),
      ...this.arrays.frames.map(({ array }) => withRows(array, frames)),
      ...[...this.#history, ...this.#basisChanges].map(({ array, rows }) => withRows(array, rows)),
    ];
  }

  #append(series: Series[], rows: (number | number[] | undefined)[]): void {
    const full = series.flatMap((one, index) => one.append(rows[index]) ?? []);
    if (full.length > 0) this.#putChunks(full);
  }

  #putFixed(fixed: RunArrays["fixed"]): void {
    this.#putChunks(fixed.map(({ array, values }) => {
      const key = chunkKey(array.path, array.shape.map(() => 0));
      return { key, bytes: encodeChunk(array, values, { key, rows: array.shape[0] }) };
    }));
  }

  #putChunks(chunks: ChunkFile[], options?: { again: boolean }): void {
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
