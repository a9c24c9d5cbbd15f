// The cell arrays that collisions and sources work in. Nothing in them outlives a stage.
import type { Values } from "../../case/formula/expression.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import type { Model } from "../model.ts";
import type { ThreadView } from "../thread_view.ts";
import { pairsOf } from "./frequency.ts";
import { relaxes } from "./kernel_needs.ts";

const ofCollisions = { perSpecies: true, isUsed: (model: Model) => pairsOf(model.case).length > 0 };
const ofExchange = {
  perSpecies: true,
  isUsed: (model: Model) => pairsOf(model.case).some(({ first, second }) => first !== second),
};

/** The time integral z of the collision frequency, and 1 - exp(-z). Both are 0 in a vacuum. */
export const DECAY = {
  exponent: defineCellArray("collisionExponent", "scalar", ofCollisions),
  lost: defineCellArray("collisionLoss", "scalar", ofCollisions),
};

/** What a species gains from the others, as in `Change`. */
export const EXCHANGED = {
  velocity: defineCellArray("exchangedVelocity", "polar", ofExchange),
  variance: defineCellArray("exchangedVariance", "scalar", ofExchange),
  energy: defineCellArray("exchangedEnergy", "scalar", ofExchange),
};

const WORK = ["First", "Second", "Third"].map((part) =>
  defineCellArray(`relaxationWork${part}`, "polar", {
    isUsed: ({ case: c }) => c.species.some((species) => relaxes(c, species)),
  })
);

/** Nine arrays for any use. */
export function workArrays({ memory }: ThreadView): Scalar[] {
  return WORK.flatMap((array) => memory.open(array));
}

/** Puts a formula's values where a program can read them. */
export function spread(values: Values, array: Scalar, { firstCell, endCell }: PatchTile): void {
  if (typeof values === "number") array.fill(values, firstCell, endCell);
  else array.set(values, firstCell);
}
