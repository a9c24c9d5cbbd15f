import type { ResolvedCase } from "../case/types.ts";
import type { SpeciesLengths } from "./plasma_lengths.ts";

/** What is known of a run before it starts. */
export interface Setup {
  case: ResolvedCase;
  warnings: string[];
  /** Hermite coefficients per cell, for each species. */
  coefficients: number[];
  /** For each species. */
  lengths: SpeciesLengths[];
  /** Bytes of the state itself, over all nodes. */
  stateBytes: number;
  /** The first time step, and the number of steps if it stayed so. */
  step: number;
  steps: number;
  /** What sets the step, in words: "streaming of electrons", "the speed of light", … */
  stepLimit: string;
}
