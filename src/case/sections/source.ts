// [[species.source]]: Maxwellian particles that are added as the run goes on.
import type { Profile } from "../formula.ts";
import { type Keys, oneOrPerAxis, perAxis } from "../keys.ts";
import { forEachVelocityAxis, type Report, within } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { NOT_NEGATIVE } from "../values.ts";

/** Formulas of position and time. The lists have one entry per velocity axis. */
export interface Source {
  /** Density added per unit time. */
  rate: Profile;
  velocity: Profile[];
  temperature: Profile[];
}

export interface DraftSource {
  rate: Profile;
  velocity?: Profile[];
  temperature: Profile | Profile[];
}

export function sourceReader({ section, evolving }: Keys): Reader<DraftSource> {
  return section<DraftSource>("[[species.source]]", {
    rate: evolving(NOT_NEGATIVE),
    velocity: optional(perAxis(evolving(), "velocity")),
    temperature: oneOrPerAxis(evolving(NOT_NEGATIVE)),
  });
}

export function completeSource(
  { rate, velocity, temperature }: DraftSource,
  velocities: number,
  report: Report,
): Source {
  return {
    rate,
    velocity: forEachVelocityAxis(velocity ?? 0, velocities, within(report, "velocity")),
    temperature: forEachVelocityAxis(temperature, velocities, within(report, "temperature")),
  };
}
