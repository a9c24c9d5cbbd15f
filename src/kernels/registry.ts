import type { Operator } from "./operator.ts";

/** The operators that a species can name in `KernelSpec.operators`. */
export const FURTHER_OPERATORS: Operator<unknown>[] = [];
