// For the rules that tie one key of a case to another.
import type { Problem } from "./shapes.ts";

/** Notes that the key at `path` is wrong; `message` is the rest of the sentence. */
export type Report = (path: Problem["path"], message: string) => void;

export const AXES = ["x", "y", "z"];

/** A report whose paths start inside the table at `prefix`. */
export function within(report: Report, ...prefix: Problem["path"]): Report {
  return (path, message) => report([...prefix, ...path], message);
}

/** One entry for each velocity axis, from a single value or from a list that must be as long. */
export function forEachVelocityAxis<T>(given: T | T[], velocities: number, report: Report): T[] {
  if (!Array.isArray(given)) return new Array<T>(velocities).fill(given);
  if (given.length !== velocities) {
    report(
      [],
      `is a list of ${given.length}, but domain.velocity_dimensions is ${velocities}; ` +
        "give one entry for each",
    );
  }
  return given;
}

/** The velocity dimensions that some values imply: the length of the longest list among them. */
export function longestList(values: unknown[]): number {
  return values.reduce<number>(
    (most, one) => Math.max(most, Array.isArray(one) ? one.length : 1),
    1,
  );
}
