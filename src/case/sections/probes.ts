// output.probes: the points whose fields and densities are recorded in every step.
import type { Keys } from "../keys.ts";
import type { Report } from "../report.ts";
import { list, type Reader } from "../shapes.ts";
import type { Domain } from "./domain.ts";

/** Each probe adds to the sums that every step sends between nodes. */
const MOST_PROBES = 32;

export function probesReader({ number }: Keys): Reader<number[][]> {
  const point = list(number(), 1, 3, "a point in [ ], such as [1.5] or [1.5, 2]");
  return list(point, 0, MOST_PROBES, `a list of up to ${MOST_PROBES} points, such as [[1.5], [7]]`);
}

export function checkProbes(probes: number[][], { length, origin }: Domain, report: Report): void {
  const ends = length.map((side, axis) => [0, side].map((at) => at + (origin?.[axis] ?? 0)));
  probes.forEach((point, index) => {
    const isInside = point.length === ends.length &&
      point.every((at, axis) => ends[axis][0] <= at && at <= ends[axis][1]);
    if (isInside) return;
    report(
      [index],
      `is [${point.join(", ")}], which is no point of the box; give one coordinate for each ` +
        `axis, ${ends.map(([low, high]) => `from ${low} to ${high}`).join(" and ")}`,
    );
  });
}
