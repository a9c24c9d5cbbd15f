// Faraday's law, in two halves around the change of E.
import type { PatchTile } from "../../domain/patch.ts";
import type { Vector } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";

/** to = from - (dt / 2) curl E. */
export function halfFaraday(
  from: Vector,
  to: Vector,
  curlE: Vector,
  tile: PatchTile,
  dt: number,
): void {
  const half = dt / 2;
  for (let axis = 0; axis < 3; axis++) {
    const [before, after, curl] = [from[axis], to[axis], curlE[axis]];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      after[cell] = before[cell] - half * curl[cell];
    }
  }
}

/** From B to the midpoint, with the curl that the last step left. */
export const startMagnetic = defineStage<{ dt: number }>(
  "startMagnetic",
  ({ fields }, tile, { dt }) => halfFaraday(fields.B, fields.midB, fields.curlE, tile, dt),
);

/** The second half. Scheme II takes the curl of the new E; Scheme I keeps that of the midpoint. */
export const finishMagnetic = defineStage<{ dt: number }>(
  "finishMagnetic",
  ({ fields, model, differences }, tile, { dt }) => {
    if (model.maxwell === "none") return;
    if (model.maxwell === "explicit") differences.curl(fields.E, "polar", tile, fields.curlE);
    halfFaraday(fields.midB, fields.B, fields.curlE, tile, dt);
  },
);
