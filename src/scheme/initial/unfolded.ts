// A box with a plane of symmetry stands for one twice as long. Whatever a run chooses from its
// initial state, it chooses for that whole box, so that the half gives the same result.
import { fieldSides, particleSides } from "../../case/boundaries.ts";
import type { Case } from "../../case/types.ts";

export class UnfoldedBox {
  readonly cells: number[];
  readonly length: number[];
  /** For each axis, whether the whole box is periodic. */
  readonly periodic: boolean[];
  /** For each axis and side, whether that is a mirror for everything. */
  readonly #planes: boolean[][];

  constructor(c: Case) {
    const hasFields = ["maxwell", "ampere", "poisson"].includes(c.fields.model);
    this.#planes = fieldSides(c).map((sides, axis) =>
      sides.map((kind, side) =>
        (hasFields ? kind === "symmetry" : kind !== "periodic") &&
        c.species.every((species) => particleSides(c, species)[axis][side] === "reflect")
      )
    );
    const doubled = (size: number, axis: number): number =>
      this.#planes[axis].includes(true) ? 2 * size : size;
    this.cells = c.domain.cells.map(doubled);
    this.length = c.domain.length.map(doubled);
    this.periodic = fieldSides(c).map(([lower], axis) =>
      lower === "periodic" || !this.#planes[axis].includes(false)
    );
  }

  /** Where a place of the whole grid lies in the case's own, and the axes along which it is mirrored. */
  fold(whole: readonly number[]): { place: number[]; mirrored: number[] } {
    const mirrored: number[] = [];
    const place = whole.map((along, axis) => {
      const [[lower, upper], half] = [this.#planes[axis], this.cells[axis] / 2];
      if (!lower && !upper) return along;
      const isFirstHalf = along < half - 0.5;
      if (isFirstHalf !== upper) mirrored.push(axis);
      if (upper) return isFirstHalf ? along : 2 * half - 1 - along;
      return isFirstHalf ? half - 1 - along : along - half;
    });
    return { place, mirrored };
  }
}
