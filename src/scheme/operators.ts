// Physics that acts within a cell, beside the Lorentz force.
import type { Model } from "./model.ts";
import type { Stage, StageCall } from "./stage.ts";

export interface Operator {
  isActive(model: Model): boolean;
  /** Acts from `time` for `duration`. It finds the moment arrays up to date, and leaves them so. */
  stage: Stage<{ time: number; duration: number }>;
}

const OPERATORS: Operator[] = [];

/** Half a step of each operator before the force, and half after it in reverse: second order. */
export function operatorHalves(
  model: Model,
  start: number,
  dt: number,
): { before: StageCall[]; after: StageCall[] } {
  const active = OPERATORS.filter((operator) => operator.isActive(model));
  const half = (time: number): StageCall[] =>
    active.map(({ stage }) => stage({ time, duration: dt / 2 }));
  return { before: half(start), after: half(start + dt / 2).reverse() };
}
