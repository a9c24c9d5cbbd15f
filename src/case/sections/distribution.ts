// [species.distribution]: an initial distribution given as a formula.
import { InputError } from "../../errors.ts";
import type { Profile } from "../formula.ts";
import { VELOCITIES } from "../formula/compile.ts";
import { namesIn } from "../formula/parse.ts";
import { type Keys, perAxis } from "../keys.ts";
import { forEachVelocityAxis, type Report, within } from "../report.ts";
import { list, optional, type Reader } from "../shapes.ts";
import { NOT_NEGATIVE } from "../values.ts";

export interface Distribution {
  /** Of position and velocity. */
  formula: Profile;
  /** For each velocity axis, the ends beyond which it counts as zero. */
  velocity_range: number[][];
  /** If given, the formula is scaled to this density in each cell. */
  density?: Profile;
}

export function distributionReader(keys: Keys): Reader<Distribution> {
  const ends = list(
    keys.number(),
    2,
    2,
    "a list of the lowest and the highest velocity, as in [[-30, 30]]",
  );
  const range: Reader<number[]> = (given) => {
    const [low, high] = ends(given);
    if (low < high && high - low < 1e10) return [low, high];
    throw new InputError(`is [${low}, ${high}]; the second must be above the first, by under 1e10`);
  };
  return keys.section<Distribution>("[species.distribution]", {
    formula: keys.ofPhaseSpace(),
    velocity_range: perAxis(range, "velocity"),
    density: optional(keys.profile(NOT_NEGATIVE)),
  });
}

function axesInFormula({ formula }: Distribution): number {
  const names = namesIn(String(formula));
  return VELOCITIES.findLastIndex((name) => names.includes(name)) + 1;
}

export function distributionVelocityDimensions(distribution?: Distribution): number {
  return distribution
    ? Math.max(distribution.velocity_range.length, axesInFormula(distribution))
    : 1;
}

export function checkDistribution(
  distribution: Distribution,
  velocities: number,
  report: Report,
): void {
  forEachVelocityAxis(distribution.velocity_range, velocities, within(report, "velocity_range"));
  const needed = axesInFormula(distribution);
  if (needed > velocities) {
    report(
      ["formula"],
      `uses ${
        VELOCITIES[needed - 1]
      }, but domain.velocity_dimensions is ${velocities}; set it to ${needed}`,
    );
  }
}
