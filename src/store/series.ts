import { product } from "../domain/tiles.ts";
import type { Bytes } from "./backend.ts";
import { encodeChunk } from "./chunk_codec.ts";
import { chunkKey, type ZarrArray } from "./zarr.ts";

export interface ChunkFile {
  key: string;
  bytes: Bytes;
}

/** An array that grows row by row. Only the rows of its last chunk are held. */
export class Series {
  readonly #width: number;
  readonly #values: Float64Array<ArrayBuffer>;
  #rows = 0;
  #filled = 0;
  #changed = false;

  constructor(readonly array: ZarrArray) {
    this.#width = product(array.chunks.slice(1));
    this.#values = new Float64Array(product(array.chunks)).fill(NaN);
  }

  get rows(): number {
    return this.#rows;
  }

  /** Returns the chunk that the row completes, if any. A row that is not given is NaN. */
  append(row: number | readonly number[] = NaN): ChunkFile | undefined {
    if (typeof row === "number") this.#values[this.#filled] = row;
    else this.#values.set(row, this.#filled);
    this.#filled += this.#width;
    this.#rows++;
    this.#changed = true;
    if (this.#filled < this.#values.length) return undefined;
    const chunk = this.takeChanges();
    this.#values.fill(NaN);
    this.#filled = 0;
    return chunk;
  }

  /** The last chunk, if it has rows that no earlier call returned. */
  takeChanges(): ChunkFile | undefined {
    if (!this.#changed) return undefined;
    this.#changed = false;
    const { path, chunks } = this.array;
    const position = chunks.map((rows, axis) => axis > 0 ? 0 : Math.floor((this.#rows - 1) / rows));
    const label = { key: chunkKey(path, position), rows: this.#filled / this.#width };
    return { key: label.key, bytes: encodeChunk(this.array, this.#values.slice(), label) };
  }

  /** A copy of the rows that are in no complete chunk. */
  tail(): Float64Array<ArrayBuffer> {
    return this.#values.slice(0, this.#filled);
  }

  /** Goes on after `rows` rows, given their `tail`; without one they are NaN. */
  restore(rows: number, tail: ArrayLike<number> = []): void {
    this.#values.fill(NaN).set(tail);
    this.#rows = rows;
    this.#filled = (rows % this.array.chunks[0]) * this.#width;
    this.#changed = this.#filled > 0;
  }
}
