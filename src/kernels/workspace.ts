// Which operators a species has, and where their workspaces lie.
import { CONVECTION } from "./convection/operator.ts";
import { CONVOLUTION } from "./convolution/operator.ts";
import { FORCE } from "./force/operator.ts";
import { MOVEMENT } from "./movement.ts";
import type { Operator } from "./operator.ts";
import { Arena, type KernelSpec } from "./record.ts";
import { FURTHER_OPERATORS } from "./registry.ts";
import { ROWS } from "./rows.ts";

export interface Placed {
  address: number;
  offsets: unknown;
}

/** One thread's workspaces for one species, from the address `start` to `end`. */
export function workspace(
  spec: KernelSpec,
  start: number,
): { operators: Map<Operator<unknown>, Placed>; end: number } {
  const further = (spec.operators ?? []).map((name) => {
    const operator = FURTHER_OPERATORS.find((known) => known.name === name);
    if (!operator) throw new TypeError(`the operator "${name}" is not in kernels/registry.ts`);
    return operator;
  });
  const all = new Arena(start);
  const operators = new Map<Operator<unknown>, Placed>();
  for (const operator of [MOVEMENT, CONVECTION, ROWS, CONVOLUTION, FORCE, ...further]) {
    const own = new Arena();
    const offsets = operator.plan(spec, own);
    operators.set(operator, { address: all.take(own.end), offsets });
  }
  return { operators, end: all.end };
}
