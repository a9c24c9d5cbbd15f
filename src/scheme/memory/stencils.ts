// Points the kernels' stencil at the records around a group.
import { lineStart, strideOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { Kernels } from "../../kernels/types.ts";
import type { GhostRecords } from "./ghost_records.ts";
import type { Records } from "./records.ts";

export class Stencils {
  readonly #reach: number;
  /** Of the chosen line: its first record, the bytes to the next, its groups and its first ghost. */
  #first = 0;
  #step = 0;
  #length = 0;
  #ghosts = 0;

  constructor(
    private readonly records: Records,
    private readonly ghosts: GhostRecords,
    private readonly kernels: Kernels,
  ) {
    this.#reach = kernels.stencil.length >> 1;
  }

  chooseLine(tile: PatchTile, axis: number, line: number): void {
    const stride = strideOf(tile.part, axis);
    this.#length = tile.part[axis];
    this.#first = this.records.of(tile.firstGroup + lineStart(line, stride, this.#length));
    this.#step = stride * this.records.bytes;
    this.#ghosts = this.ghosts.of(tile, axis, line, 0);
  }

  /** Streams the chosen line, whose cells share a basis. */
  streamLine(): void {
    this.kernels.streamLine(this.#first, this.#step, this.#length, this.#ghosts);
  }

  /**
   * For a sweep that updates the chosen line in place. The ghosts before the line serve as a ring
   * of the old values of the last groups; this returns where those of group `place` must go.
   */
  sweepTo(place: number): number {
    const { stencil } = this.kernels;
    const { bytes } = this.records;
    const reach = this.#reach;
    for (let k = 0, slot = place % reach; k < reach; k++, slot++) {
      stencil[k] = this.#ghosts + (slot < reach ? slot : slot - reach) * bytes;
    }
    for (let k = 0, at = place; k <= reach; k++, at++) {
      stencil[reach + k] = at < this.#length
        ? this.#first + at * this.#step
        : this.#ghosts + (reach + at - this.#length) * bytes;
    }
    return stencil[0];
  }

  /** The records as they stand around a group; `stride` is that of `axis` among the groups. */
  around(tile: PatchTile, group: number, axis: number, stride: number): void {
    const { records, kernels: { stencil } } = this;
    const [reach, length, within] = [this.#reach, tile.part[axis], group - tile.firstGroup];
    const place = Math.floor(within / stride) % length;
    const line = within % stride + stride * Math.floor(within / (stride * length));
    for (let k = -reach; k <= reach; k++) {
      const at = place + k;
      stencil[reach + k] = at >= 0 && at < length
        ? records.of(group + k * stride)
        : this.ghosts.of(tile, axis, line, reach + (at < 0 ? at : at - length));
    }
  }
}
