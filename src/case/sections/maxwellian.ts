// [[species.maxwellian]]: one term of an initial distribution.
import type { Profile } from "../formula.ts";
import { type Keys, oneOrPerAxis, perAxis } from "../keys.ts";
import { forEachVelocityAxis, type Report, within } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { NOT_NEGATIVE } from "../values.ts";

/** One term of an initial distribution. The lists have one entry per velocity axis. */
export interface Maxwellian {
  density: Profile;
  velocity: Profile[];
  /** Mass times velocity variance. */
  temperature: Profile[];
}

export interface DraftMaxwellian {
  density: Profile;
  velocity?: Profile[];
  temperature: Profile | Profile[];
}

export function maxwellianReader({ section, profile }: Keys): Reader<DraftMaxwellian> {
  return section<DraftMaxwellian>("[[species.maxwellian]]", {
    density: profile(),
    velocity: optional(perAxis(profile(), "velocity")),
    temperature: oneOrPerAxis(profile(NOT_NEGATIVE)),
  });
}

export function completeMaxwellian(
  { density, velocity, temperature }: DraftMaxwellian,
  velocities: number,
  report: Report,
): Maxwellian {
  return {
    density,
    velocity: forEachVelocityAxis(velocity ?? 0, velocities, within(report, "velocity")),
    temperature: forEachVelocityAxis(temperature, velocities, within(report, "temperature")),
  };
}
