// Ampere's law keeps Gauss's law only for charge that moves with a current. So an applied current
// piles up a charge of its own, and a source leaves the opposite of its charge behind, immobile.
import type { Case } from "../../case/types.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import { APPLIED_CURRENT, hasAppliedCurrent } from "./applied.ts";

export function leavesCharge({ fields: { model }, species }: Case): boolean {
  return (model === "maxwell" || model === "ampere") &&
    species.some(({ charge, source }) => charge !== 0 && source !== undefined);
}

/** The integral of the applied current over time; its charge is minus the divergence of this. */
export const POLARISATION = defineCellArray("appliedPolarisation", "polar", {
  isUsed: (model) => hasAppliedCurrent(model.case),
});
export const LEFT_CHARGE = defineCellArray("chargeLeftBySources", "scalar", {
  isUsed: (model) => leavesCharge(model.case),
});

export const polarise = defineStage<{ dt: number }>("polarise", ({ memory }, tile, { dt }) => {
  memory.open(APPLIED_CURRENT).forEach((current, axis) => {
    const polarisation = memory.open(POLARISATION)[axis];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      polarisation[cell] += dt * current[cell];
    }
  });
});
