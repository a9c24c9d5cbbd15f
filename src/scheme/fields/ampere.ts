// Ampere's law and the mean velocities, by the midpoint rule.
import type { PatchTile } from "../../domain/patch.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { APPLIED_CURRENT, hasAppliedB, hasAppliedCurrent } from "../drive/applied.ts";
import { cyclic, dot, feltFormulas, feltMagnetic, type Step } from "../force/felt_formulas.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { defineStage } from "../stage.ts";
import { perThread, type ThreadView } from "../thread_view.ts";

/** Of the midpoint B. */
export const CURL_B = defineCellArray("curlB", "polar");

/**
 * Finds half the change of E, given the midpoint B. Each species' midpoint flux is linear in the
 * midpoint E, which leaves one 3 x 3 system in a cell.
 */
export function solveAmpere(view: ThreadView, tile: PatchTile, dt: number): void {
  const { fields, model, memory, differences } = view;
  if (model.maxwell !== "none") differences.curl(fields.midB, "axial", tile, memory.open(CURL_B));
  findHalfChange(view)(tile, { dt });
}

const findHalfChange = perThread((view) =>
  view.memory.kernels.overCells<Step>("ampere", (k) => {
    const { fields, model, memory } = view;
    const half = k.given(({ dt }) => dt / 2);
    const perRatio = 1 / model.frequencyRatio;
    const B = feltMagnetic(k, view);
    const squared = dot(k, B, B);
    let rate = memory.open(CURL_B).map((curl, d): Value => {
      const own = k.of`${k.read(curl)} + ${k.given(() => perRatio * view.background.current[d])}`;
      if (!hasAppliedCurrent(model.case)) return own;
      return k.of`${own} - ${perRatio} * ${k.read(memory.open(APPLIED_CURRENT)[d])}`;
    });
    // The system's matrix takes e to plain e + crossed e x B + parallel B (B . e).
    let [plain, crossed, parallel]: Value[] = [1, 0, 0];
    for (const species of view.species.filter(({ charge }) => charge !== 0)) {
      const { alpha, density, flux } = feltFormulas(k, view, species, fields.E);
      rate = rate.map((value, d) => k.of`${value} - ${perRatio * species.charge} * ${flux[d]}`);
      const free = k.of`${half} * ${perRatio} * ${species.charge} * ${alpha} * ${density}`;
      const response = k.of`${free} / (1 + ${alpha} * ${alpha} * ${squared})`;
      plain = k.of`${plain} + ${response}`;
      crossed = k.of`${crossed} + ${response} * ${alpha}`;
      parallel = k.of`${parallel} + ${response} * ${alpha} * ${alpha}`;
    }
    // An electrostatic E lies along the line. An applied B drives currents across it, which make none.
    if (
      model.case.fields.model === "ampere" && hasAppliedB(model.case) && model.cells.length === 1
    ) {
      const change = k.of`${half} * ${rate[0]} / (${plain} + ${parallel} * ${B[0]} * ${B[0]})`;
      return k.write(fields.halfChange[0], change);
    }
    const across = k.of`${half} / (${plain} * ${plain} + ${crossed} * ${crossed} * ${squared})`;
    const excess = k.of`${crossed} * ${crossed} - ${plain} * ${parallel}`;
    const along = k.of`${dot(k, rate, B)} * ${excess} / (${plain} + ${parallel} * ${squared})`;
    cyclic((x, y, z) => {
      const turned = k.of`${rate[y]} * ${B[z]} - ${rate[z]} * ${B[y]}`;
      return k.of`${across} * (${plain} * ${rate[x]} - ${crossed} * ${turned} + ${along} * ${
        B[x]
      })`;
    }).forEach((change, d) => k.write(fields.halfChange[d], change));
  })
);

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
