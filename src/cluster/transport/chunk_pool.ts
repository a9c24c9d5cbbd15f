import { CHUNK_BYTES } from "./packet.ts";

const SMALL_BYTES = 4096;
const WORD = 8;

/** Reuses the buffers of chunks, since fresh memory costs more than the copy into it. */
export class ChunkPool {
  readonly #small: ArrayBufferLike[] = [];
  readonly #large: ArrayBufferLike[] = [];
  readonly #scratch = new Uint8Array(CHUNK_BYTES + WORD);

  /** A copy, to be given back with `release`. */
  keep(bytes: Uint8Array): Uint8Array {
    const small = bytes.length <= SMALL_BYTES;
    const buffer = (small ? this.#small : this.#large).pop() ??
      new ArrayBuffer(small ? SMALL_BYTES : CHUNK_BYTES);
    const copy = new Uint8Array(buffer, 0, bytes.length);
    copy.set(bytes);
    return copy;
  }

  release({ buffer }: Uint8Array): void {
    (buffer.byteLength === SMALL_BYTES ? this.#small : this.#large).push(buffer);
  }

  /** V8 copies into shared memory byte by byte unless both sides are aligned alike. */
  copy(chunk: Uint8Array, target: Uint8Array, offset: number): void {
    const shift = (target.byteOffset + offset) % WORD;
    if (chunk.byteOffset % WORD !== shift && chunk.length > SMALL_BYTES) {
      this.#scratch.set(chunk, shift);
      chunk = this.#scratch.subarray(shift, shift + chunk.length);
    }
    target.set(chunk, offset);
  }
}
