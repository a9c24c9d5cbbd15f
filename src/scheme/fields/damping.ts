// Damps the shortest waves of each component of E along its own axis. Their divergence is zero on
// the grid, so Gauss's law cannot hold them, and a fast beam makes them grow.
import { fieldSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { Executor } from "../executor.ts";
import { type CellArray, defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import { FIELDS, SCRATCH } from "../memory/core_arrays.ts";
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

/**
 * The highest difference of E, which is taken once more. Once alone, it would take enough of a wave
 * of 16 cells to shift its phase by some percent in 30 periods.
 */
const RIPPLE = defineCellArray("ripple", "polar", { isUsed: isDamping, travelsWithFaces: true });

/** What runs before the step's first faces travel, what they must carry, and what follows Ampere's law. */
export async function fieldDamping(
  executor: Executor,
  dt: number,
): Promise<{ start: StageCall[]; halos: CellArray[]; finish: StageCall[] }> {
  if (!isDamping(executor.model)) return { start: [], halos: [], finish: [] };
  // A resume and a switch of basis leave no halos.
  await executor.exchange([FIELDS.E]);
  return { start: [findRipple()], halos: [RIPPLE], finish: [dampElectric({ dt })] };
}

const findRipple = defineStage("findRipple", (view, tile) => differenceOfE(view)(tile));

/** The energy that the field loses heats the plasma of the same cell, as in the cleaning. */
const dampElectric = defineStage<{ dt: number }>("dampElectric", (view, tile, { dt }) => {
  differenceOfRipple(view)(tile);
  takeRipple(view)(tile, dt);
});

const differenceOfE = perThread((view) => highestDifference(view, FIELDS.E, RIPPLE));
const differenceOfRipple = perThread((view) => highestDifference(view, RIPPLE, SCRATCH));

function highestDifference(
  view: ThreadView,
  from: CellArray<"polar">,
  to: CellArray<"polar">,
): (tile: PatchTile) => void {
  const { model, memory, differences, grid } = view;
  const [source, target] = [memory.open(from), memory.open(to)];
  const inside = memory.kernels.overCells(`highest difference of ${from.name}`, (k) => {
    for (const axis of model.activeAxes) {
      const terms = HIGHEST_DIFFERENCE[model.reach].map((weight, i) => {
        const [right, left] = [i + 1, -i - 1].map((to) =>
          differences.beside(k, source[axis], axis, to)
        );
        return k.of`${weight} * (${right} + ${left} - 2 * ${k.read(source[axis])})`;
      });
      k.write(target[axis], k.sum(terms));
    }
  });
  return (tile) => {
    inside(tile);
    for (const cell of differences.nearWall(tile)) {
      for (const axis of model.activeAxes) {
        if (grid.wallDistance(cell, axis) >= model.reach) continue;
        target[axis][cell] = nearWall(
          view,
          source[axis],
          cell,
          axis,
          coordinatesOf(tile, cell)[axis],
        );
      }
    }
  };
}

/** The normal E is odd in a mirror. Within reach of another kind of side, the difference is zero. */
function nearWall(
  { model, grid }: ThreadView,
  values: Scalar,
  cell: number,
  axis: number,
  place: number,
): number {
  const [count, sides] = [model.cells[axis], fieldSides(model.case)[axis]];
  const depths = [place, count - 1 - place];
  if (sides.some((kind, side) => kind !== "symmetry" && depths[side] < model.reach)) return 0;
  const beside = (offset: number): number =>
    (-1) ** Math.floor((place + offset) / count) * values[grid.neighbour(cell, axis, offset)];
  return HIGHEST_DIFFERENCE[model.reach].reduce(
    (sum, weight, i) => sum + weight * (beside(i + 1) + beside(-i - 1) - 2 * values[cell]),
    0,
  );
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
