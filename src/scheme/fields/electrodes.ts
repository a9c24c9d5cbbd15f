// Conductors that are held at a potential, and the work that this takes.
import { isPoisson, type Wall, wallsOf } from "../../case/boundaries.ts";
import { compileProfile } from "../../case/formula.ts";
import type { Case } from "../../case/types.ts";
import { product } from "../../domain/tiles.ts";
import { RunError } from "../../errors.ts";
import { defineSums } from "../memory/reductions.ts";
import { defineStage } from "../stage.ts";
import type { Electrostatic, Laplacian } from "./laplacian.ts";

export function hasElectrodes(c: Case): boolean {
  return isPoisson(c) && (c.fields.potential ?? []).flat().some((potential) => potential !== 0);
}

/** The energy that each wall has given to the fields in a step. */
export const ELECTRODE_WORK = defineSums(
  "electrodeWork",
  (model) => hasElectrodes(model.case) ? wallsOf(model.case).length : 0,
);

/** Every node knows the whole work, so one tile enters it. */
export const enterWork = defineStage<number[]>("enterElectrodeWork", ({ memory }, tile, work) => {
  if (tile.index === 0) work.forEach((one, wall) => memory.sums(ELECTRODE_WORK).add(wall, one));
});

export class Electrodes {
  readonly #formulas: ((time: number) => number)[][];
  /** For each wall that is not grounded, the field that a unit potential of it makes in a vacuum. */
  readonly #unitFields: (Electrostatic | undefined)[];
  readonly #walls: Wall[];

  constructor(c: Case, laplacian: Laplacian) {
    const given = c.fields.potential ?? [];
    this.#formulas = given.map((sides) =>
      sides.map((potential) => {
        const formula = compileProfile(potential, c);
        return (time: number): number => {
          const value = formula(0, 0, 0, time);
          if (Number.isFinite(value)) return value;
          throw new RunError(
            `fields.potential, "${potential}", is ${value} at t = ${time}; mend it`,
          );
        };
      })
    );
    this.#walls = wallsOf(c);
    this.#unitFields = this.#walls.map(({ axis, side }) =>
      !given[axis]?.[side] ? undefined : laplacian.solve(
        new Float64Array(product(c.domain.cells)),
        given.map((_, d) => [0, 1].map((end) => +(d === axis && end === side))),
      )
    );
  }

  /** By axis and side: the mean of the potentials at two times. */
  potentials(from: number, to = from): number[][] {
    return this.#formulas.map((sides) => sides.map((formula) => (formula(from) + formula(to)) / 2));
  }

  /**
   * By wall, its potential times the charge that has flowed to it (Shockley and Ramo). `flow` is the
   * change of E plus the integral of the current, whose divergence is the charge `sourced`.
   */
  work(potentials: number[][], flow: Float64Array[], sourced?: Float64Array): number[] {
    return this.#walls.map(({ axis, side }, wall) => {
      const unit = this.#unitFields[wall];
      if (!unit) return 0;
      let sum = 0;
      sourced?.forEach((charge, i) => sum -= charge * unit.potential[i]);
      unit.E.forEach((E, d) => E.forEach((value, i) => sum += value * flow[d][i]));
      return potentials[axis][side] * sum;
    });
  }
}
