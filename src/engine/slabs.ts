// Copies between a node's memory and the arrays of a store.
import type { PatchTile } from "../domain/patch.ts";
import { normalisations } from "../hermite/basis.ts";
import { basisAt, centreAt, varianceAt } from "../scheme/cell_basis.ts";
import { AXES, frameWidth, marginalAxes, momentColumns } from "../scheme/frame_columns.ts";
import { FIELD } from "../scheme/slots.ts";
import { addressOf, type SpeciesBench, type Workbench } from "../scheme/workbench.ts";
import type { Slab } from "./types.ts";

/** Number k of a cell is `values[first(cell) + k * step]`. */
interface Source {
  values: Float64Array;
  first(cell: number): number;
  step: number;
}

export class Slabs {
  readonly #tiles: Map<number, PatchTile>;
  /** Where each moment and marginal starts in a row of the frame array. */
  readonly #columns: Map<string, number>;
  readonly #frameWidth: number;

  constructor(readonly bench: Workbench) {
    const c = bench.model.case;
    this.#tiles = new Map(bench.patch.tiles.map((tile) => [tile.index, tile]));
    const moments = momentColumns(c.domain.velocity_dimensions);
    this.#columns = new Map([
      ...moments.map(({ name }, i): [string, number] => [name, i]),
      ...marginalAxes(c).map((axis, i): [string, number] => [
        `marginal_${AXES[axis]}`,
        moments.length + i * c.output.velocity_points,
      ]),
    ]);
    this.#frameWidth = frameWidth(c);
  }

  readFrame(name: string, index: number, slab: Slab): Float64Array<ArrayBuffer> {
    const { bench } = this;
    const axis = AXES.indexOf(name.at(-1)!);
    if (name[0] === "E" || name[0] === "B") {
      return this.#read(slab, this.#fields(FIELD[name[0]] + axis));
    }
    const column = this.#columns.get(name);
    if (column !== undefined) {
      const first = (cell: number): number =>
        (cell * bench.species.length + index) * this.#frameWidth + column;
      return this.#read(slab, { values: bench.frame, first, step: 1 });
    }
    const species = bench.species[index];
    if (name === "hermite") return this.#readCoefficients(species, slab);
    const { firstCell, cellCount } = this.#tile(slab);
    const unit = species.unit[axis];
    return new Float64Array(cellCount).map((_, i) => {
      const place = this.#place(species, firstCell + i);
      return name.startsWith("basis_velocity")
        ? unit * centreAt(bench.heap, species, place, axis)
        : species.mass * unit * unit * varianceAt(bench.heap, species, place, axis);
    });
  }

  readState(name: string, slab: Slab): Float64Array<ArrayBuffer> {
    const species = this.#speciesOf(name);
    if (!species) return this.#read(slab, this.#fields(0));
    const first = (cell: number): number => this.#place(species, cell);
    return this.#read(slab, { values: this.bench.heap, first, step: 2 });
  }

  writeState(name: string, slab: Slab, values: Float64Array): void {
    const { heap, fields, cellOfSlot } = this.bench;
    const { from, count } = slab;
    const tile = this.#tile(slab);
    const species = this.#speciesOf(name);
    for (let slot = 2 * tile.firstPair; slot < 2 * (tile.firstPair + tile.pairCount); slot++) {
      const cell = cellOfSlot[slot];
      const row = (cell - tile.firstCell) * count;
      if (species) {
        const first = addressOf(species, slot) / 8 + 2 * from;
        for (let k = 0; k < count; k++) heap[first + 2 * k] = values[row + k];
      } else {
        fields.set(values.subarray(row, row + count), cell * FIELD.width + from);
      }
    }
  }

  /** A species of lower order than the highest ends in zeros. */
  #readCoefficients(species: SpeciesBench, slab: Slab): Float64Array<ArrayBuffer> {
    const { heap } = this.bench;
    const { firstCell, cellCount } = this.#tile(slab);
    const entries = species.indices.graded().slice(slab.from, slab.from + slab.count);
    const [x, y, z] = species.indices.exponent;
    const result = new Float64Array(cellCount * slab.count);
    for (let i = 0; i < cellCount; i++) {
      const place = this.#place(species, firstCell + i);
      const [alongX, alongY, alongZ] = normalisations(
        species.spec.order,
        basisAt(heap, species, place),
      );
      entries.forEach((entry, k) => {
        result[i * slab.count + k] = heap[place + species.zeroth + 2 * entry] *
          alongX[x[entry]] * alongY[y[entry]] * alongZ[z[entry]];
      });
    }
    return result;
  }

  #read(slab: Slab, { values, first, step }: Source): Float64Array<ArrayBuffer> {
    const { firstCell, cellCount } = this.#tile(slab);
    const { from, count } = slab;
    const result = new Float64Array(cellCount * count);
    for (let i = 0, at = 0; i < cellCount; i++) {
      const start = first(firstCell + i) + from * step;
      for (let k = 0; k < count; k++) result[at++] = values[start + k * step];
    }
    return result;
  }

  #fields(column: number): Source {
    return { values: this.bench.fields, first: (cell) => cell * FIELD.width + column, step: 1 };
  }

  #place(species: SpeciesBench, cell: number): number {
    return addressOf(species, this.bench.slotOfCell[cell]) / 8;
  }

  #speciesOf(name: string): SpeciesBench | undefined {
    return this.bench.species.find(({ index }) => name === `species_${index}`);
  }

  #tile({ tile }: Slab): PatchTile {
    return this.#tiles.get(tile.index)!;
  }
}
