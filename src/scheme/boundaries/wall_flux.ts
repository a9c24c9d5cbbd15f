// The particles and the energy that streaming carries across a side, exactly. A cell gains the sum
// over k of W_k (f_k - f), where W_k is a polynomial in v. Over a line of cells those differences
// cancel, but for the cells and the ghosts within reach of the wall.
import { type Wall, wallsOf } from "../../case/boundaries.ts";
import { type HermiteBasis, lowerFactor, upperFactor } from "../../hermite/basis.ts";
import type { StencilWeights } from "../../hermite/convection.ts";
import type { Indices } from "../../hermite/indices.ts";
import { productRow } from "../../hermite/symmetric.ts";
import type { Expansion } from "../memory/records.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";

/** The density and the energy density that cells have lost, by wall and then species. */
export const LOST = ["particlesLost", "energyLost"].map((name) =>
  defineSums(name, (model: Model) => wallsOf(model.case).length * model.species.length)
);

/** The row that gives of f what `row` gives of v f. */
function afterVelocity(
  indices: Indices,
  row: Float64Array,
  { centre, variance, symmetric }: HermiteBasis,
  axis: number,
): Float64Array {
  const [below, above] = [indices.below[axis], indices.above[axis]];
  return row.map((value, i) => {
    const n = indices.exponent[axis][i];
    return centre[axis] * value +
      (below[i] < 0 ? 0 : upperFactor(n - 1, variance[axis], symmetric) * row[below[i]]) +
      (above[i] < 0 ? 0 : lowerFactor(n + 1, variance[axis], symmetric) * row[above[i]]);
  });
}

export class WallFlux {
  /** For the density and the energy: the rows that give them of v^p f. */
  readonly #moments: Float64Array[][];
  /** For each of the two, and each distance from the wall: the row that gives the loss. */
  readonly #rows: Record<"inside" | "outside", Float64Array[][]>;
  readonly #slot: number;
  #weights?: StencilWeights;

  /** `place` is that of the wall in `wallsOf`. */
  constructor(
    private readonly view: ThreadView,
    { indices, spec, unit, mass, index }: SpeciesView,
    private readonly wall: Wall,
    place: number,
  ) {
    const times = (row: Float64Array, axis: number): Float64Array =>
      afterVelocity(indices, row, spec, axis);
    const density = spec.symmetric
      ? productRow(indices)
      : new Float64Array(indices.count).with(0, 1);
    const energy = new Float64Array(indices.count);
    unit.forEach((size, axis) =>
      times(times(density, axis), axis).forEach((value, i) =>
        energy[i] += mass * size * size / 2 * value
      )
    );
    this.#moments = [density, energy].map((row) => {
      const powers: Float64Array[] = [row];
      while (powers.length <= 2 * spec.reach) powers.push(times(powers.at(-1)!, wall.axis));
      return powers;
    });
    const empty = (): Float64Array[][] =>
      LOST.map(() => Array.from({ length: spec.reach }, () => new Float64Array(indices.count)));
    this.#rows = { inside: empty(), outside: empty() };
    this.#slot = place * view.model.species.length + index;
  }

  /** Adds the share of the cells on one side of the wall, nearest first. */
  count(cells: readonly Expansion[], where: "inside" | "outside", weights: StencilWeights): void {
    if (weights !== this.#weights) this.#weigh(weights);
    this.#rows[where].forEach((rows, moment) => {
      let lost = 0;
      for (let g = 0; g < rows.length; g++) {
        const [row, cell] = [rows[g], cells[g]];
        for (let i = 0; i < row.length; i++) lost += row[i] * cell.get(i);
      }
      this.view.memory.sums(LOST[moment]).add(this.#slot, lost);
    });
  }

  #weigh(weights: StencilWeights): void {
    this.#weights = weights;
    const reach = weights.length >> 1;
    const inwards = this.wall.side === 0 ? 1 : -1;
    for (const [where, sign] of [["inside", 1], ["outside", -1]] as const) {
      this.#rows[where].forEach((rows, moment) =>
        rows.forEach((row, g) => {
          row.fill(0);
          this.#moments[moment].forEach((ofPower, p) => {
            let weight = 0;
            for (let k = g + 1; k <= reach; k++) {
              weight += sign * weights[p][reach + sign * inwards * k];
            }
            for (let i = 0; i < row.length; i++) row[i] += weight * ofPower[i];
          });
        })
      );
    }
  }
}
