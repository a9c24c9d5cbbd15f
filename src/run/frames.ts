import { product, type Tile } from "../domain/tiles.ts";
import type { Solver } from "../engine/types.ts";
import { type Block, copyOverlap, emptyBlock, padded } from "../domain/boxes.ts";
import { encodeChunk } from "../store/chunk_codec.ts";
import { bytesOf, chunkKey, withWidth } from "../store/zarr.ts";
import type { RunArrays } from "./arrays.ts";
import {
  chunksOfNode,
  type FrameChunk,
  type FramePart,
  type NodeChunks,
  type Piece,
} from "./frame_chunks.ts";
import type { Node } from "./node_parts.ts";

/** A piece on its way between this node and a peer. */
interface Transfer {
  chunk: FrameChunk;
  piece: Piece;
  peer: number;
}

/** Writes a node's share of each frame. A chunk that spans nodes is gathered by one of them. */
export class FrameWriter {
  readonly #chunks: NodeChunks;
  readonly #rank: number;

  constructor(private readonly node: Node, frames: RunArrays["frames"]) {
    const { plan: { case: { domain }, partition }, link } = node;
    this.#rank = link?.rank ?? 0;
    this.#chunks = chunksOfNode(frames, domain.cells, partition, this.#rank);
  }

  /** Queues frame number `frame`, which the solver has prepared. All nodes call it together. */
  async write(frame: number): Promise<void> {
    const { whole, rounds } = this.#chunks;
    const tiles = new TileValues(this.node.solver, whole, this.#rank);
    for (const chunk of whole) await this.#store(frame, chunk, this.#assemble(chunk, tiles));
    for (const round of rounds) await this.#gather(frame, round);
  }

  /** The chunk with this node's pieces in it. */
  #assemble({ part, box, pieces }: FrameChunk, tiles: TileValues): Block {
    const whole = { origin: box.origin, size: part.chunkCells };
    if (pieces.length === 1 && product(pieces[0].tile.size) === product(box.size)) {
      const values = padded(tiles.take(part, pieces[0].tile), whole.size, part.count);
      return { box: whole, values };
    }
    const block = emptyBlock(whole, part.count);
    for (const { tile, owner } of pieces) {
      if (owner === this.#rank) copyOverlap(tiles.take(part, tile), block, part.count);
    }
    return block;
  }

  async #gather(frame: number, chunks: FrameChunk[]): Promise<void> {
    const rank = this.#rank;
    const transfers = chunks.flatMap((chunk) =>
      chunk.pieces.filter(({ owner }) => (owner === rank) !== (chunk.writer === rank))
        .map((piece) => ({ chunk, piece, peer: piece.owner === rank ? chunk.writer : piece.owner }))
    );
    const send = pack(transfers.filter(({ piece }) => piece.owner === rank));
    const receive = pack(transfers.filter(({ piece }) => piece.owner !== rank));
    const tiles = new TileValues(this.node.solver, chunks, rank);
    for (const { chunk: { part }, piece, block } of send.transfers) {
      copyOverlap(tiles.take(part, piece.tile), block, part.count);
    }
    await this.node.link!.exchange(send.buffers, receive.buffers);

    for (const [chunk, arrived] of Map.groupBy(receive.transfers, ({ chunk }) => chunk)) {
      const whole = this.#assemble(chunk, tiles);
      for (const { block } of arrived) copyOverlap(block, whole, chunk.part.count);
      await this.#store(frame, chunk, whole);
    }
  }

  #store(frame: number, { part, box }: FrameChunk, { values }: Block): Promise<void> {
    const { array, variable: { perSpecies, extra } } = part;
    const key = chunkKey(array.path, [
      frame,
      ...perSpecies ? [part.species] : [],
      ...box.position.toReversed(),
      ...extra ? [part.place] : [],
    ]);
    const whole = extra ? withWidth(values, part.count, array.chunks.at(-1)!) : values;
    const bytes = encodeChunk(array, whole, { key, rows: 1 });
    return this.node.queue.add(bytes.length, () => this.node.writer.put(key, bytes));
  }
}

/** Asks the solver once for each tile of a part, and holds it until its last piece is taken. */
class TileValues {
  readonly #held = new Map<FramePart, Map<number, { pieces: number; block?: Block }>>();

  constructor(private readonly solver: Solver, chunks: readonly FrameChunk[], rank: number) {
    for (const { part, pieces } of chunks) {
      const tiles = this.#held.get(part) ?? new Map();
      this.#held.set(part, tiles);
      for (const { tile: { index }, owner } of pieces) {
        if (owner === rank) tiles.set(index, { pieces: (tiles.get(index)?.pieces ?? 0) + 1 });
      }
    }
  }

  take(part: FramePart, tile: Tile): Block {
    const { variable: { name }, species, from, count } = part;
    const held = this.#held.get(part)!.get(tile.index)!;
    const block = held.block ??
      { box: tile, values: this.solver.readFrame(name, species, { tile, from, count }) };
    held.block = --held.pieces > 0 ? block : undefined;
    return block;
  }
}

/** One buffer for each peer, and a block in it for each transfer. */
function pack(
  transfers: Transfer[],
): { buffers: Map<number, Uint8Array>; transfers: (Transfer & { block: Block })[] } {
  const lengths = new Map<number, number>();
  const spans = transfers.map(({ chunk, piece, peer }) => {
    const start = lengths.get(peer) ?? 0;
    lengths.set(peer, start + product(piece.box.size) * chunk.part.count);
    return [start, lengths.get(peer)];
  });
  const values = new Map(Array.from(lengths, ([peer, size]) => [peer, new Float64Array(size)]));
  return {
    buffers: new Map(Array.from(values, ([peer, numbers]) => [peer, bytesOf(numbers)])),
    transfers: transfers.map((transfer, i) => ({
      ...transfer,
      block: { box: transfer.piece.box, values: values.get(transfer.peer)!.subarray(...spans[i]) },
    })),
  };
}
