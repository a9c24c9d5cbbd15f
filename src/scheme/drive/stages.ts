import type { Model } from "../model.ts";
import type { StageCall } from "../stage.ts";
import { evaluateApplied, hasAppliedCurrent, isDriven } from "./applied.ts";
import { polarise } from "./outside_charge.ts";
import { sumAppliedPower } from "./work.ts";

/** The applied forces in the step that ends at `time`: before the field solve, and after it. */
export function driveStages(
  { case: c }: Model,
  time: number,
  dt: number,
): Record<"evaluate" | "account", StageCall[]> {
  if (!isDriven(c)) return { evaluate: [], account: [] };
  return {
    evaluate: [evaluateApplied({ time: time - dt / 2 })],
    account: [sumAppliedPower({ dt }), ...hasAppliedCurrent(c) ? [polarise({ dt })] : []],
  };
}
