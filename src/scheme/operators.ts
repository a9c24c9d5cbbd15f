// The operators that act within a cell, and their places in a step.
import { collisionsBetween } from "./collisions/between.ts";
import { sources } from "./collisions/sources.ts";
import { collisionsWithin } from "./collisions/within.ts";
import type { Alongside } from "./convection/convect.ts";
import type { Model } from "./model.ts";
import type { Operator } from "./operator.ts";
import type { StageCall } from "./stage.ts";

const OPERATORS: Operator[] = [sources, collisionsBetween, collisionsWithin];

/** Half a step of each operator before the force, and half after it in reverse: second order. */
export function operatorStages(
  model: Model,
  start: number,
  dt: number,
  streamed: number,
): { beforeStreaming: Alongside; beforeForce: StageCall[]; afterForce: StageCall[] } {
  const active = OPERATORS.filter((operator) => operator.isActive(model));
  const split = active.filter(({ commutesWithForce }) => !commutesWithForce);
  const whole = active.filter(({ commutesWithForce }) => commutesWithForce);
  const calls = (
    operators: Operator[],
    time: number,
    duration: number,
    isReversed = false,
  ): StageCall[] => operators.map(({ stage }) => stage({ time, duration, isReversed, streamed }));
  const first = active.flatMap(({ beforeStreaming }) => beforeStreaming?.(model) ?? []);
  return {
    beforeStreaming: {
      stages: first.flatMap(({ stages }) => stages),
      halos: first.flatMap(({ halos }) => halos),
    },
    beforeForce: [...calls(split, start, dt / 2), ...calls(whole, start, dt)],
    afterForce: calls(split, start + dt / 2, dt / 2, true).reverse(),
  };
}
