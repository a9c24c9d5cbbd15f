import { NORMS } from "./norms.ts";
import type { Operator } from "./operator.ts";
import { VELOCITY_DIFFUSION } from "./relaxation/diffusion.ts";
import { MAXWELLIAN_TERMS } from "./relaxation/terms.ts";

/** The operators that a species can name in `KernelSpec.operators`. */
export const FURTHER_OPERATORS: Operator<unknown>[] = [MAXWELLIAN_TERMS, VELOCITY_DIFFUSION, NORMS];
