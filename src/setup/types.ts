import type { ResolvedCase } from "../case/types.ts";

/** What is known of a run before it starts. */
export interface Setup {
  case: ResolvedCase;
  warnings: string[];
  /** Hermite coefficients per cell, for each species. */
  coefficients: number[];
  /** Bytes of the state itself, over all nodes. */
  stateBytes: number;
  /** The first time step, and the number of steps if it stayed so. */
  step: number;
  steps: number;
  /** What sets the step, in words: "streaming of electrons", "the speed of light", … */
  stepLimit: string;
}
