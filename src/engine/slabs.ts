// Copies between a node's memory and the arrays of a store.
import type { PatchTile } from "../domain/patch.ts";
import { SAMPLES } from "../scheme/diagnostics/frame.ts";
import type { Scalar } from "../scheme/memory/cell_arrays.ts";
import {
  readComponents,
  readRows,
  readSlots,
  writeComponents,
  writeSlots,
} from "../scheme/memory/transfer.ts";
import { savedFields } from "../scheme/saved_fields.ts";
import type { ThreadView } from "../scheme/thread_view.ts";
import type { FrameSource } from "./frame_source.ts";
import type { Slab } from "./types.ts";
import { frameVariables, stateArrays } from "./variables.ts";

export class Slabs {
  readonly #tiles: Map<number, PatchTile>;
  readonly #sources: Map<string, FrameSource>;

  constructor(readonly view: ThreadView) {
    this.#tiles = new Map(view.patch.tiles.map((tile) => [tile.index, tile]));
    this.#sources = new Map(
      frameVariables(view.model.case).map((each) => [each.name, each.source]),
    );
  }

  readFrame(name: string, index: number, slab: Slab): Float64Array<ArrayBuffer> {
    const { memory, species: { [index]: species } } = this.view;
    const source = this.#sources.get(name)!;
    const { from, count } = slab;
    switch (source.kind) {
      case "array":
        return readComponents(this.#tile(slab), [
          memory.components(source.array, index)[source.component],
        ]);
      case "samples": {
        const [all] = memory.components(SAMPLES, index);
        const columns = { from: source.column + from, count };
        return readRows(all, this.view.patch.cellCount, this.#tile(slab), columns);
      }
      case "expansion": {
        const read = source.reader(species, slab);
        return this.#collect(slab, (cell) => read(species.records.cell(cell)));
      }
    }
  }

  readState(name: string, slab: Slab): Float64Array<ArrayBuffer> {
    const { memory, species } = this.view;
    const index = this.#speciesOf(name);
    return index === undefined
      ? readComponents(this.#tile(slab), this.#savedFields(slab))
      : readSlots(memory, species[index].records, this.#tile(slab), slab);
  }

  writeState(name: string, slab: Slab, values: Float64Array): void {
    const { memory, species } = this.view;
    const index = this.#speciesOf(name);
    if (index === undefined) writeComponents(this.#tile(slab), this.#savedFields(slab), values);
    else writeSlots(memory, species[index].records, this.#tile(slab), slab, values);
  }

  /** A cell that gives fewer numbers than the slab has ends in zeros. */
  #collect(slab: Slab, read: (cell: number) => ArrayLike<number>): Float64Array<ArrayBuffer> {
    const { firstCell, cellCount } = this.#tile(slab);
    const result = new Float64Array(cellCount * slab.count);
    for (let i = 0; i < cellCount; i++) result.set(read(firstCell + i), i * slab.count);
    return result;
  }

  #savedFields({ from, count }: Slab): Scalar[] {
    const components = savedFields(this.view.model.case).flatMap((array) =>
      this.view.memory.components(array)
    );
    return components.slice(from, from + count);
  }

  #speciesOf(name: string): number | undefined {
    return stateArrays(this.view.model).find((array) => array.name === name)!.species;
  }

  #tile({ tile }: Slab): PatchTile {
    return this.#tiles.get(tile.index)!;
  }
}
