import { largestRoot } from "../hermite/roots.ts";
import type { BasisShape } from "../hermite/shape.ts";
import type { Model } from "./model.ts";

/** The fastest processes anywhere in the box. */
export interface Rates {
  /** Cells that the fastest wave crosses per unit time. */
  crossingRate: number;
  /** The larger of the plasma frequency and the cyclotron frequencies. */
  frequency: number;
}

/** At CFL number 1, a step covers this phase of the fastest oscillation. */
const PHASE_PER_STEP = 0.2;

/** The longest step that each process allows, at CFL number 1. */
export function stepLimits(
  model: Model,
  rates: Rates,
): Record<"streaming" | "light" | "oscillation", number> {
  return {
    streaming: 1 / rates.crossingRate,
    light: (model.maxwell === "explicit" ? 2 : Infinity) / model.largestWavenumber,
    oscillation: PHASE_PER_STEP / rates.frequency,
  };
}

export function longestStep(model: Model, rates: Rates): number {
  const { step, cfl } = model.case.time;
  if (step !== undefined) return step;
  const { streaming, light, oscillation } = stepLimits(model, rates);
  const shortest = Math.min(streaming, light, oscillation);
  // Scheme I in a vacuum has no limit of its own, so it follows the light that it carries.
  return cfl! * (shortest < Infinity ? shortest : 2 / model.largestWavenumber);
}

/** The number of equal steps that cover `span`. Rounding in `span` adds none. */
export function stepsOver(span: number, longest: number): number {
  return Math.max(1, Math.ceil(span / longest * (1 - 1e-9)));
}

/** Cells that the fastest wave of a basis crosses per unit time. */
export function crossingRate(
  { activeAxes, spacing }: Model,
  { centre, variance, orders }: BasisShape,
): number {
  const rates = activeAxes.map((axis) =>
    (Math.abs(centre[axis]) + largestRoot(orders[axis] + 1) * Math.sqrt(variance[axis])) /
    spacing[axis]
  );
  return Math.max(0, ...rates);
}

/**
 * Bases that adapt stream in several parts where a fixed step is too long for them. With more than
 * this many, the step is no longer accurate.
 */
export function mostStreamingParts({ species }: Model): number {
  return species.every(({ adapts }) => adapts) ? 2 : 1;
}
