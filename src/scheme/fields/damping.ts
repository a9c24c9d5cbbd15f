// Damps the shortest waves of each component of E along its own axis. Their divergence is zero on
// the grid, so Gauss's law cannot hold them, and a fast beam makes them grow.
import { fieldSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { type CellArray, defineCellArray } from "../memory/cell_arrays.ts";
import { SCRATCH } from "../memory/core_arrays.ts";
import type { Model } from "../model.ts";
import { defineStage, type StageCall } from "../stage.ts";
import { perThread, type ThreadView } from "../thread_view.ts";
import { CURL_B } from "./ampere.ts";

/** The most of the shortest wave that one step takes. */
const LARGEST_SHARE = 0.25;

/** By reach: the weights of f_k + f_-k - 2 f in the difference that is 1 for the shortest wave. */
const HIGHEST_DIFFERENCE: Record<number, number[]> = {
  2: [-4 / 16, 1 / 16],
  3: [-15 / 64, 6 / 64, -1 / 64],
};

const isDamping = ({ method }: Model): boolean => (method.field_damping ?? 0) > 0;

/** Tiles change E in place, so their neighbours read this copy. */
const OLD_E = defineCellArray("oldE", "polar", { isUsed: isDamping, travelsWithFaces: true });

/** What runs before the step's first exchange, what that must carry, and what follows Ampere's law. */
export function fieldDamping(
  model: Model,
  dt: number,
): { start: StageCall[]; halos: CellArray[]; finish: StageCall[] } {
  if (!isDamping(model)) return { start: [], halos: [], finish: [] };
  return { start: [keepElectric()], halos: [OLD_E], finish: [dampElectric({ dt })] };
}

const keepElectric = defineStage("keepElectric", ({ fields, memory, model }, tile) => {
  for (const axis of model.activeAxes) {
    const own = fields.E[axis].subarray(tile.firstCell, tile.endCell);
    memory.open(OLD_E)[axis].set(own, tile.firstCell);
  }
});

/** The energy that the field loses heats the plasma of the same cell, as in the cleaning. */
const dampElectric = defineStage<{ dt: number }>("dampElectric", (view, tile, { dt }) => {
  findRipple(view)(tile);
  for (const cell of view.differences.nearWall(tile)) redoNearWall(view, tile, cell);
  takeRipple(view)(tile, dt);
});

const findRipple = perThread(({ model, memory, differences }) =>
  memory.kernels.overCells("findRipple", (k) => {
    for (const axis of model.activeAxes) {
      const E = memory.open(OLD_E)[axis];
      const terms = HIGHEST_DIFFERENCE[model.reach].map((weight, i) => {
        const [right, left] = [i + 1, -i - 1].map((to) => differences.beside(k, E, axis, to));
        return k.of`${weight} * (${right} + ${left} - 2 * ${k.read(E)})`;
      });
      k.write(memory.open(SCRATCH)[axis], k.sum(terms));
    }
  })
);

/** The normal E is odd in a mirror. Nothing is damped within reach of another kind of side. */
function redoNearWall({ model, memory, grid }: ThreadView, tile: PatchTile, cell: number): void {
  for (const axis of model.activeAxes) {
    if (grid.wallDistance(cell, axis) >= model.reach) continue;
    const [E, place] = [memory.open(OLD_E)[axis], coordinatesOf(tile, cell)[axis]];
    const [count, sides] = [model.cells[axis], fieldSides(model.case)[axis]];
    const beside = (offset: number): number => {
      const value = E[grid.neighbour(cell, axis, offset)];
      const boxesAway = Math.floor((place + offset) / count);
      if (boxesAway !== 0 && sides[+(offset > 0)] !== "symmetry") return NaN;
      return boxesAway % 2 === 0 ? value : -value;
    };
    const ripple = HIGHEST_DIFFERENCE[model.reach].reduce(
      (sum, weight, i) => sum + weight * (beside(i + 1) + beside(-i - 1) - 2 * E[cell]),
      0,
    );
    memory.open(SCRATCH)[axis][cell] = ripple || 0;
  }
}

const takeRipple = perThread(({ fields: { E, heat }, model, memory }) =>
  memory.kernels.overCells<number>("takeRipple", (k) => {
    const share = k.given((dt) => Math.min(LARGEST_SHARE, model.method.field_damping! * dt));
    // In Scheme II the end of the step's B follows from the new E, so B gains or loses with it.
    const lead = k.given((dt) => model.maxwell === "explicit" ? dt / 2 : 0);
    const losses = model.activeAxes.map((axis) => {
      const [old, ripple, curl] = [E, memory.open(SCRATCH), memory.open(CURL_B)]
        .map((vector) => k.read(vector[axis]));
      const taken = k.of`${share} * ${ripple}`;
      k.write(E[axis], k.of`${old} - ${taken}`);
      return k.of`${taken} * (${old} - ${taken} / 2 - ${lead} * ${curl})`;
    });
    const cleaned = model.method.gauss_cleaning ? k.read(heat) : 0;
    k.write(heat, k.of`${cleaned} + ${k.sum(losses)} * ${model.frequencyRatio ** 2}`);
  })
);
