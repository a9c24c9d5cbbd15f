// [output]: what a run stores, and how often.
import { choice, type Keys } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import { AXES, type Report, within } from "../report.ts";
import { list, optional, type Reader, withDefault } from "../shapes.ts";
import { POSITIVE, readFlag, wholeNumber } from "../values.ts";
import type { Domain } from "./domain.ts";
import { type VelocityRange, velocityRangeReader } from "./marginals.ts";
import { checkProbes, probesReader } from "./probes.ts";
import type { Time } from "./time.ts";

export interface Output {
  /** Simulation time between frames. */
  every: number;
  /** Simulation time between checkpoints. */
  checkpoint_every?: number;
  /** Wall-clock time between checkpoints. */
  checkpoint_minutes: number;
  /** Whether frames hold the Hermite coefficients and their basis. */
  coefficients: boolean;
  /** The velocity axes whose marginal distribution frames hold. */
  marginals: ("v_x" | "v_y" | "v_z")[];
  /** Points along each such axis. */
  velocity_points: number;
  /** The velocities that they span. A resolved case has a range for each species and marginal. */
  velocity_range?: VelocityRange;
  /** Points whose fields and densities the history holds. */
  probes?: number[][];
  /** Of the numbers in frames; "float64" unless given. */
  precision?: "float32" | "float64";
  /** Whether frames are compressed. */
  compression?: boolean;
}

export type DraftOutput = Omit<Output, "every"> & { every?: number };

export function outputReader(keys: Keys): Reader<DraftOutput> {
  const { section, number } = keys;
  return section<DraftOutput>("[output]", {
    every: optional(number(POSITIVE)),
    checkpoint_every: optional(number(POSITIVE)),
    checkpoint_minutes: withDefault(number(POSITIVE), 15),
    coefficients: withDefault(readFlag, false),
    marginals: withDefault(list(choice("v_x", "v_y", "v_z"), 0, 3, 'a list such as ["v_x"]'), []),
    velocity_points: withDefault(number(wholeNumber(2, LIMITS.velocityPoints)), 128),
    velocity_range: optional(velocityRangeReader(keys)),
    probes: optional(probesReader(keys)),
    precision: optional(choice("float32", "float64")),
    compression: optional(readFlag),
  });
}

export function outputVelocityDimensions({ marginals }: DraftOutput): number {
  return Math.max(1, ...marginals.map((name) => AXES.indexOf(name[2]) + 1));
}

export function completeOutput(
  draft: DraftOutput,
  domain: Domain,
  time: Time,
  report: Report,
): Output {
  const output = { ...draft, every: draft.every ?? time.end / 20 };
  checkIntervals(output, time, report);
  checkMarginals(output, domain.velocity_dimensions, report);
  checkProbes(output.probes ?? [], domain, within(report, "probes"));
  return output;
}

function checkIntervals(output: Output, time: Time, report: Report): void {
  for (const key of ["every", "checkpoint_every"] as const) {
    if (time.end / (output[key] ?? Infinity) > LIMITS.frames) {
      report(
        [key],
        `comes round more than ${LIMITS.frames} times before time.end; ` +
          `make it at least ${time.end / LIMITS.frames}`,
      );
    }
  }
}

function checkMarginals({ marginals }: Output, velocities: number, report: Report): void {
  marginals.forEach((name, index) => {
    if (AXES.indexOf(name[2]) >= velocities) {
      report(
        ["marginals"],
        `has "${name}", but domain.velocity_dimensions is ${velocities}; remove it`,
      );
    } else if (marginals.indexOf(name) < index) {
      report(["marginals"], `has "${name}" twice; remove one`);
    }
  });
}
