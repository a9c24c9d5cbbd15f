// The basis in which a species goes on, when a run begins from another's checkpoint.
import type { ResolvedSpecies } from "../../case/types.ts";
import { axisOf, type BasisShape, halfRange, varianceForRange } from "../../hermite/shape.ts";
import { carriedShape } from "../basis/carried_shape.ts";
import type { Carried } from "../carried.ts";
import { initialShape, type SpeciesModel } from "../species_model.ts";
import { switchedOrders } from "./orders.ts";

/** A species as a checkpoint holds it. */
export interface SavedBasis {
  /** Of a local basis, this gives only the orders and the scale. */
  shape: BasisShape;
  isLocal: boolean;
  /** The basis with which its run began, if it has changed since. */
  first?: BasisShape;
}

/** For each axis, the velocities between which a symmetric basis should lie. */
export type Span = [lower: number, upper: number][];

export function savedBasis(species: ResolvedSpecies, index: number, carried: Carried): SavedBasis {
  const [first, changed] = [initialShape(species), carriedShape(carried, index)];
  return { shape: changed ?? first, isLocal: species.basis === "local", first: changed && first };
}

/**
 * The orders are those that the new case would have come to, and the place is the plasma's present
 * one. `measureSpan` is asked only where a symmetric basis takes over from another kind.
 */
export async function inheritedShape(
  { shape: saved, isLocal, first }: SavedBasis,
  { shape: asked, adapts, mirrored }: SpeciesModel,
  spaceDimensions: number,
  measureSpan: () => Promise<Span>,
): Promise<BasisShape> {
  if (!adapts) return asked;
  if (saved.symmetric) {
    if (!first && asked.symmetric) return asked;
    const orders = asked.symmetric ? asked.orders : switchedOrders(asked.orders, spaceDimensions);
    const variance = orders.map((order, axis) =>
      saved.variance[axis] * (saved.orders[axis] / order)
    );
    return { ...saved, orders, variance };
  }
  if (!asked.symmetric) return isLocal ? asked : { ...saved, orders: asked.orders };

  const axes = (await measureSpan()).map(([lower, upper], axis) => {
    const own = axisOf(asked, axis);
    const [low, high] = [own.centre - halfRange(own), own.centre + halfRange(own)];
    if (lower >= low && upper <= high) return own;
    const ends = [Math.min(low, lower), Math.max(high, upper)];
    const centre = mirrored.includes(axis) ? 0 : (ends[0] + ends[1]) / 2;
    const range = Math.max(centre - ends[0], ends[1] - centre);
    return { centre, variance: varianceForRange(own.order, range) };
  });
  return {
    ...asked,
    centre: axes.map(({ centre }) => centre),
    variance: axes.map(({ variance }) => variance),
  };
}
