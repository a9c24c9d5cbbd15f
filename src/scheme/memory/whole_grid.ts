// Copies between a node's cells and arrays over the whole grid, in which x varies fastest.
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { Patch } from "../../domain/patch.ts";
import { product, ravel } from "../../domain/tiles.ts";
import type { Scalar } from "./cell_arrays.ts";

export class WholeGrid {
  readonly size: number;
  /** Where each of this node's cells lies. */
  readonly #places: Int32Array;

  constructor(patch: Patch) {
    this.size = product(patch.cells);
    this.#places = new Int32Array(patch.cellCount);
    for (const tile of patch.tiles) {
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        this.#places[cell] = ravel(coordinatesOf(tile, cell), patch.cells);
      }
    }
  }

  /** One component after another. Other nodes' cells are zero, so the nodes' arrays add up. */
  spread(components: Scalar[]): Float64Array {
    const places = this.#places;
    const whole = new Float64Array(components.length * this.size);
    components.forEach((values, i) => {
      // Adding turns -0 into 0, as the sum over nodes would.
      for (let cell = 0; cell < places.length; cell++) {
        whole[i * this.size + places[cell]] += values[cell];
      }
    });
    return whole;
  }

  pick(whole: Float64Array, values: Scalar): void {
    const places = this.#places;
    for (let cell = 0; cell < places.length; cell++) values[cell] = whole[places[cell]];
  }
}
