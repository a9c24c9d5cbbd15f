import { type Box, copyOverlap, emptyBlock, tilesTouching } from "../domain/boxes.ts";
import { decodeJson, type Source } from "./backend.ts";
import {
  checkpointKey,
  type Checksums,
  type Commit,
  readChecked,
  type SavedArray,
} from "./checkpoints.ts";
import { chunkKey, chunkParts, floatsOf, withWidth } from "./zarr.ts";

/** Frees at once. Left to the collector, spent chunks pile up to hundreds of megabytes. */
export function discard(...arrays: Float64Array<ArrayBuffer>[]): void {
  for (const { buffer } of arrays) if (!buffer.detached) buffer.transfer(0);
}

/** Reads any box of a checkpoint, whatever its tiles. A read rejects with Damage if it meets any. */
export class SavedState {
  readonly #checksums = new Map<number, Promise<Checksums | undefined>>();

  constructor(
    private readonly source: Source,
    private readonly name: string,
    private readonly commit: Commit,
  ) {}

  /** Of each cell, the numbers that lie in chunk number `part` of the array's entries. */
  async readPart(array: SavedArray, part: number, box: Box): Promise<Float64Array<ArrayBuffer>> {
    const { attributes: { case: { domain } }, partition: { tile: size, owners } } = this.commit;
    const { count } = chunkParts(array.width, array.chunk)[part];
    const block = emptyBlock(box, count);
    for (const { index, position, origin } of tilesTouching(box, domain.cells, size)) {
      const file = chunkKey(array.name, [...position.toReversed(), part]);
      const sum = (await this.#checksumsOf(owners[index]))?.[file];
      const chunk = floatsOf(await readChecked(this.source, checkpointKey(this.name, file), sum));
      const values = withWidth(chunk, array.chunk, count);
      copyOverlap({ box: { origin, size }, values }, block, count);
      discard(chunk, values);
    }
    return block.values;
  }

  /** All numbers of each cell. */
  async read(name: string, box: Box): Promise<Float64Array<ArrayBuffer>> {
    const array = this.commit.state.find((array) => array.name === name)!;
    const { values } = emptyBlock(box, array.width);
    for (const [part, { from, count }] of chunkParts(array.width, array.chunk).entries()) {
      const some = await this.readPart(array, part, box);
      for (let cell = 0; cell < some.length / count; cell++) {
        values.set(some.subarray(cell * count, (cell + 1) * count), cell * array.width + from);
      }
      discard(some);
    }
    return values;
  }

  #checksumsOf(rank: number): Promise<Checksums | undefined> {
    if (!this.#checksums.has(rank)) {
      const key = checkpointKey(this.name, `checksums-${rank}`);
      this.#checksums.set(rank, this.source.get(key).then(decodeJson<Checksums>));
    }
    return this.#checksums.get(rank)!;
  }
}
