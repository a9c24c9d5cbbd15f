// Differences near a wall. They sum by parts: the one for E normal and B tangential to the wall is
// minus the transpose of the one for the other components and for scalars. So Maxwell's equations
// keep their energy, a curl has no divergence and a gradient no curl, up to the wall.
import type { FieldBoundary, Sides } from "../../case/boundaries.ts";

/**
 * "free" is a quantity that a conductor leaves alone and that is odd in a mirror: E normal and B
 * tangential. "held" is one that a conductor holds at zero and that is even in a mirror.
 */
export type WallRole = "free" | "held";

/**
 * By the width of the central difference: the first rows and columns of the free one, in 1200ths.
 * Each row gives zero for a constant, and the other freedom was spent on little reflection of light
 * from an open side, on slopes that are right to 2.5%, and on a norm no larger than in the interior.
 */
const ONE_SIDED: Record<number, number[][]> = {
  1: [[-600]],
  2: [[-1124, 1020, 104, 0], [-427, -430, 943, -86], [-4, -608, -56, 768], [0, 129, -847, 18]],
  3: [[-1252, 1305, -72, 19], [-474, -408, 1054, -192], [-3, -572, -173, 908], [38, 78, -861, 5]],
};
const PARTS = 1200;

/** A cell at least this far from every wall has the plain central difference. */
export const WALL_DEPTH = 4;

export interface WallAxis {
  count: number;
  sides: Sides<FieldBoundary>;
  /** The central difference is the sum of derivative[k - 1] (f_k - f_-k). */
  derivative: number[];
}

/** The weight of cell `j` in the free difference of cell `i`, as a whole number of parts. */
function freeParts({ count, sides, derivative }: WallAxis, i: number, j: number): number {
  const central = (offset: number): number =>
    Math.sign(offset) * Math.round(PARTS * (derivative[Math.abs(offset) - 1] ?? 0));
  let parts = central(j - i);
  sides.forEach((kind, side) => {
    const [row, column, sign] = side === 0 ? [i, j, 1] : [count - 1 - i, count - 1 - j, -1];
    const oneSided = ONE_SIDED[derivative.length][row]?.[column];
    if (kind === "symmetry") parts -= sign * central(-1 - column - row);
    else if (oneSided !== undefined) parts += sign * (oneSided - central(column - row));
  });
  return parts;
}

/**
 * The difference in cell `place`: the weight of its own value, then those of f_k - f for the
 * offsets k = -1, 1, -2, 2, … up to `reach`. A constant then gives exactly zero where it should.
 */
export function wallWeights(
  axis: WallAxis,
  role: WallRole,
  place: number,
  reach: number,
): number[] {
  const partsAt = (offset: number): number => {
    const other = place + offset;
    if (other < 0 || other >= axis.count) return 0;
    return role === "free" ? freeParts(axis, place, other) : -freeParts(axis, other, place);
  };
  const around = Array.from({ length: reach }, (_, k) => [partsAt(-k - 1), partsAt(k + 1)]).flat();
  return [around.reduce((sum, parts) => sum + parts, partsAt(0)), ...around]
    .map((parts) => parts / PARTS);
}

/** A one-sided free difference gives the slope this many cells further on than its own cell. */
export function slopeOffset(axis: WallAxis, place: number): number {
  if (axis.sides[2 * place < axis.count ? 0 : 1] === "symmetry") return 0;
  return wallWeights(axis, "free", place, 3).slice(1)
    .reduce((sum, weight, k) => sum + weight * ((k >> 1) + 1) ** 2 / 2, 0);
}

/** The weights that extrapolate the cells nearest to a conductor or an open side to that side. */
export function extrapolation(derivative: number[]): number[] {
  const axis: WallAxis = { count: 4 * WALL_DEPTH, sides: ["open", "open"], derivative };
  return [0, 1, 2].map((place) => wallWeights(axis, "held", place, 3)[0]);
}
