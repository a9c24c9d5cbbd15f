// [time]: the end, and the step.
import type { Keys } from "../keys.ts";
import type { Report } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { POSITIVE, type Rule } from "../values.ts";

export interface Time {
  end: number;
  /** At most one of `cfl` and `step` is set; in a resolved case, exactly one. */
  cfl?: number;
  step?: number;
}

const CFL: Rule = { wanted: "above 0 and at most 1", holds: (value) => value > 0 && value <= 1 };

export function timeReader({ section, number }: Keys): Reader<Time> {
  return section<Time>("[time]", {
    end: number(POSITIVE),
    cfl: optional(number(CFL)),
    step: optional(number(POSITIVE)),
  });
}

export function checkTime({ cfl, step }: Time, report: Report): void {
  if (cfl !== undefined && step !== undefined) {
    report(["step"], "and time.cfl both set the step; keep one of them");
  }
}
