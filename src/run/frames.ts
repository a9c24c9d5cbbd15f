import { listTiles, product, type Tile } from "../domain/tiles.ts";
import {
  type Block,
  type Box,
  copyOverlap,
  emptyBlock,
  overlap,
  padded,
  tilesTouching,
} from "../store/boxes.ts";
import { bytesOf, chunkKey, chunkParts, LARGEST_CHUNK, withWidth } from "../store/zarr.ts";
import type { Layout } from "./layout.ts";
import type { Node } from "./node_parts.ts";

/** The cells of one chunk, and where they are computed. */
interface Chunk {
  box: Tile;
  /** The rank that writes it. */
  writer: number;
  pieces: { tile: Tile; box: Box; owner: number }[];
}

/** The same run of numbers of every cell, of one variable and species. */
interface Sheet {
  count: number;
  read(tile: Tile): Block;
  write(chunk: Chunk, values: Float64Array<ArrayBuffer>): Promise<void>;
}

/**
 * Writes a node's share of each frame. A chunk is one tile, unless the run was resumed on other
 * tiles: a chunk that then spans nodes is gathered by one of them.
 */
export class FrameWriter {
  readonly #own: Chunk[];
  readonly #shared: Chunk[];
  readonly #rank: number;

  constructor(private readonly node: Node, private readonly layout: Layout) {
    const { plan: { case: { domain: { cells } }, partition }, link } = node;
    const chunks = listTiles(cells, layout.tile).map((box): Chunk => {
      const pieces = tilesTouching(box, cells, partition.tile)
        .map((tile) => ({ tile, box: overlap(tile, box), owner: partition.owners[tile.index] }));
      return { box, pieces, writer: pieces[0].owner };
    }).sort((a, b) => a.pieces[0].tile.index - b.pieces[0].tile.index);
    const isShared = ({ pieces, writer }: Chunk) => pieces.some(({ owner }) => owner !== writer);
    this.#rank = link?.rank ?? 0;
    this.#own = chunks.filter((chunk) => chunk.writer === this.#rank && !isShared(chunk));
    this.#shared = chunks.filter(isShared);
  }

  /** Queues frame number `frame`, which the solver has prepared. All nodes call it together. */
  async write(frame: number): Promise<void> {
    for (const sheet of this.#sheets(frame)) {
      for (const chunk of this.#own) await sheet.write(chunk, this.#assemble(sheet, chunk));
      for (const round of this.#rounds(sheet.count)) await this.#gather(sheet, round);
    }
  }

  *#sheets(frame: number): Generator<Sheet> {
    for (const { variable: { name, perSpecies, extra }, array } of this.layout.frames) {
      const width = extra ? array.chunks.at(-1)! : 1;
      for (let species = 0; species < (perSpecies ? array.shape[1] : 1); species++) {
        for (const [part, { from, count }] of chunkParts(extra?.size ?? 1, width).entries()) {
          // Chunks come in the order of their tiles, and many may lie in one.
          let last: Block | undefined;
          const read = (tile: Tile): Block => {
            if (last?.box.origin.every((first, axis) => first === tile.origin[axis])) return last;
            const values = this.node.solver.readFrame(name, species, { tile, from, count });
            return last = { box: tile, values };
          };
          const write: Sheet["write"] = ({ box }, values) => {
            const position = box.position.toReversed();
            if (perSpecies) position.unshift(species);
            if (extra) position.push(part);
            const key = chunkKey(array.path, [frame, ...position]);
            const bytes = bytesOf(withWidth(values, count, width));
            return this.node.queue.add(bytes.length, () => this.node.writer.put(key, bytes));
          };
          yield { count, read, write };
        }
      }
    }
  }

  /** The chunk with this node's pieces in it. */
  #assemble(sheet: Sheet, chunk: Chunk): Float64Array<ArrayBuffer> {
    const { box, pieces } = chunk;
    if (pieces.length === 1 && product(pieces[0].tile.size) === product(box.size)) {
      return padded(sheet.read(pieces[0].tile), this.layout.tile, sheet.count);
    }
    const block = emptyBlock({ origin: box.origin, size: this.layout.tile }, sheet.count);
    for (const { tile, owner } of pieces) {
      if (owner === this.#rank) copyOverlap(sheet.read(tile), block, sheet.count);
    }
    return block.values;
  }

  /** The shared chunks in groups, of which no node has much to gather. */
  #rounds(count: number): Chunk[][] {
    const most = Math.max(1, Math.floor(LARGEST_CHUNK / (product(this.layout.tile) * count)));
    const taken = new Map<number, number>();
    const rounds: Chunk[][] = [];
    for (const chunk of this.#shared) {
      const place = taken.get(chunk.writer) ?? 0;
      taken.set(chunk.writer, place + 1);
      (rounds[Math.floor(place / most)] ??= []).push(chunk);
    }
    return rounds;
  }

  async #gather(sheet: Sheet, chunks: Chunk[]): Promise<void> {
    const rank = this.#rank;
    const pieces = chunks.flatMap((chunk) => chunk.pieces.map((piece) => ({ ...piece, chunk })))
      .filter(({ owner, chunk }) => owner !== chunk.writer);
    const outgoing = pieces.filter(({ owner }) => owner === rank);
    const incoming = pieces.filter(({ chunk }) => chunk.writer === rank);
    const send = pack(outgoing.map(({ box, chunk }) => ({ box, peer: chunk.writer })), sheet.count);
    const receive = pack(incoming.map(({ box, owner }) => ({ box, peer: owner })), sheet.count);
    outgoing.forEach(({ tile }, i) => copyOverlap(sheet.read(tile), send.blocks[i], sheet.count));
    await this.node.link!.exchange(send.buffers, receive.buffers);

    for (const chunk of chunks.filter(({ writer }) => writer === rank)) {
      const box = { origin: chunk.box.origin, size: this.layout.tile };
      const block = { box, values: this.#assemble(sheet, chunk) };
      incoming.forEach((piece, i) => {
        if (piece.chunk === chunk) copyOverlap(receive.blocks[i], block, sheet.count);
      });
      await sheet.write(chunk, block.values);
    }
  }
}

/** One buffer for each peer, and a block in it for each piece. */
function pack(
  pieces: { box: Box; peer: number }[],
  count: number,
): { buffers: Map<number, Uint8Array>; blocks: Block[] } {
  const lengths = new Map<number, number>();
  const spans = pieces.map(({ box, peer }) => {
    const start = lengths.get(peer) ?? 0;
    lengths.set(peer, start + product(box.size) * count);
    return [start, lengths.get(peer)];
  });
  const values = new Map(Array.from(lengths, ([peer, size]) => [peer, new Float64Array(size)]));
  return {
    buffers: new Map(Array.from(values, ([peer, numbers]) => [peer, bytesOf(numbers)])),
    blocks: pieces.map(({ box, peer }, i) => ({
      box,
      values: values.get(peer)!.subarray(...spans[i]),
    })),
  };
}
