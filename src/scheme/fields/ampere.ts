// Ampere's law and the mean velocities, by the midpoint rule.
import type { PatchTile } from "../../domain/patch.ts";
import { APPLIED_CURRENT, hasAppliedB, hasAppliedCurrent } from "../drive/applied.ts";
import { feltBy } from "../force/felt_fields.ts";
import { Triple } from "../force/midpoint_flux.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";

const CURL_B = defineCellArray("curlB", "polar");

/**
 * Finds half the change of E, given the midpoint B. Each species' midpoint flux is linear in the
 * midpoint E, which leaves one 3 x 3 system in a cell.
 */
export function solveAmpere(view: ThreadView, tile: PatchTile, dt: number): void {
  const { fields, model, species, background } = view;
  const curlB = view.memory.open(CURL_B);
  if (model.maxwell !== "none") view.differences.curl(fields.midB, "axial", tile, curlB);
  const [changeX, changeY, changeZ] = fields.halfChange;
  const [currentX, currentY, currentZ] = background.current;
  const charged = species.filter(({ charge }) => charge !== 0);
  const felts = charged.map((each) => feltBy(view, each).setStep(dt));
  // Without charges, nothing depends on B.
  const B = felts[0]?.B ?? new Triple();
  const applied = hasAppliedCurrent(model.case) ? view.memory.open(APPLIED_CURRENT) : undefined;
  // An electrostatic E lies along the line. An applied B drives currents across it, which make none.
  const isAlongX = model.case.fields.model === "ampere" && hasAppliedB(model.case) &&
    model.cells.length === 1;
  const half = dt / 2;
  const perRatio = 1 / model.frequencyRatio;
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    for (let s = 0; s < felts.length; s++) felts[s].load(fields.E, cell);
    const { x: bx, y: by, z: bz } = B;
    const squared = bx * bx + by * by + bz * bz;
    let x = curlB[0][cell] + perRatio * currentX;
    let y = curlB[1][cell] + perRatio * currentY;
    let z = curlB[2][cell] + perRatio * currentZ;
    if (applied) {
      x -= perRatio * applied[0][cell];
      y -= perRatio * applied[1][cell];
      z -= perRatio * applied[2][cell];
    }
    // The system's matrix takes e to plain e + crossed e x B + parallel B (B . e).
    let plain = 1;
    let crossed = 0;
    let parallel = 0;
    for (let s = 0; s < charged.length; s++) {
      const { charge, moments } = charged[s];
      const { alpha, flux } = felts[s];
      x -= perRatio * charge * flux.x;
      y -= perRatio * charge * flux.y;
      z -= perRatio * charge * flux.z;
      const response = half * perRatio * charge * alpha * moments.density[cell] /
        (1 + alpha * alpha * squared);
      plain += response;
      crossed += response * alpha;
      parallel += response * alpha * alpha;
    }
    if (isAlongX) {
      changeX[cell] = half * x / (plain + parallel * bx * bx);
      continue;
    }
    const across = half / (plain * plain + crossed * crossed * squared);
    const along = (x * bx + y * by + z * bz) * (crossed * crossed - plain * parallel) /
      (plain + parallel * squared);
    changeX[cell] = across * (plain * x - crossed * (y * bz - z * by) + along * bx);
    changeY[cell] = across * (plain * y - crossed * (z * bx - x * bz) + along * by);
    changeZ[cell] = across * (plain * z - crossed * (x * by - y * bx) + along * bz);
  }
}

/** Takes E to the end of the step, and leaves its midpoint value for the force. */
export const advanceElectric = defineStage<{ dt: number; time: number }>(
  "advanceElectric",
  (view, tile, { dt }) => {
    solveAmpere(view, tile, dt);
    const { fields } = view;
    for (let axis = 0; axis < 3; axis++) {
      const [E, midE, halfChange] = [fields.E[axis], fields.midE[axis], fields.halfChange[axis]];
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        midE[cell] = E[cell] + halfChange[cell];
        E[cell] += 2 * halfChange[cell];
      }
    }
  },
);
