import type { Alongside } from "./convection/convect.ts";
import type { Model } from "./model.ts";
import type { Stage } from "./stage.ts";

export interface Interval {
  /** The operator acts from `time` for `duration`. */
  time: number;
  duration: number;
  /** Whether this is the half after the force. Parts that do not commute then go in reverse. */
  isReversed: boolean;
  /** For how long the plasma has streamed since `beforeStreaming`. */
  streamed: number;
}

/** Physics that acts within a cell, beside the Lorentz force. */
export interface Operator {
  isActive(model: Model): boolean;
  /** It finds the moment arrays up to date, and leaves them so. */
  stage: Stage<Interval>;
  /** Such an operator acts once, for the whole step. */
  commutesWithForce?: boolean;
  /** What it needs done, and sent to the neighbours, before the plasma streams. */
  beforeStreaming?(model: Model): Alongside | undefined;
}
