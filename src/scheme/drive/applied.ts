// The applied fields, current and accelerations, as cell arrays for the middle of the step.
import { isGiven } from "../../case/sections/applied.ts";
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { defineCellArray, type Vector } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";
import { type RunFormula, runFormulasOf } from "./formulas.ts";
import { valuesOn } from "./tile_values.ts";

/** Whether an applied E or an acceleration acts on some species. */
export function isPushed({ applied, species }: Case): boolean {
  return isGiven(applied?.E) || species.some(({ acceleration }) => isGiven(acceleration));
}

export function hasAppliedB({ applied }: Case): boolean {
  return isGiven(applied?.B);
}

export function hasAppliedCurrent({ applied }: Case): boolean {
  return isGiven(applied?.current);
}

export function isDriven(c: Case): boolean {
  return isPushed(c) || hasAppliedB(c) || hasAppliedCurrent(c);
}

/** What the applied E and the species' own acceleration together accelerate it by. */
export const ACCELERATION = defineCellArray("appliedAcceleration", "polar", {
  perSpecies: true,
  isUsed: (model) => isPushed(model.case),
});
export const APPLIED_B = defineCellArray("appliedB", "axial", {
  isUsed: (model) => hasAppliedB(model.case),
});
export const APPLIED_CURRENT = defineCellArray("appliedCurrent", "polar", {
  isUsed: (model) => hasAppliedCurrent(model.case),
});

export function fillApplied(view: ThreadView, tile: PatchTile, { time }: { time: number }): void {
  const { memory, model: { case: c, frequencyRatio } } = view;
  const { firstCell, endCell } = tile;
  const add = (formulas: RunFormula[], targets: Vector[], factors = [1]): void =>
    formulas.forEach((formula, axis) => {
      if (formula.profile === 0) return;
      const values = valuesOn(view, tile, formula, time);
      targets.forEach((target, k) => {
        const [component, factor] = [target[axis], factors[k]];
        if (typeof values === "number") {
          for (let cell = firstCell; cell < endCell; cell++) component[cell] += factor * values;
        } else {
          for (let i = 0; i < values.length; i++) component[firstCell + i] += factor * values[i];
        }
      });
    });
  const cleared = (vector: Vector): Vector => {
    for (const component of vector) component.fill(0, firstCell, endCell);
    return vector;
  };
  const { E, B, current, accelerations } = runFormulasOf(c);
  if (hasAppliedB(c)) add(B, [cleared(memory.open(APPLIED_B))]);
  if (hasAppliedCurrent(c)) add(current, [cleared(memory.open(APPLIED_CURRENT))]);
  if (!isPushed(c)) return;
  const bySpecies = c.species.map((_, s) => cleared(memory.open(ACCELERATION, s)));
  add(E, bySpecies, c.species.map(({ charge, mass }) => frequencyRatio * charge / mass));
  accelerations.forEach((own, s) => add(own, [bySpecies[s]]));
}

export const evaluateApplied = defineStage("evaluateApplied", fillApplied);
