// The limits that the drive sets on the first step; scheme/drive/pace.ts has those of later ones.
import { isDriven } from "../scheme/drive/applied.ts";
import { runFormulasOf } from "../scheme/drive/formulas.ts";
import { limitedPushRate, pushRate } from "../scheme/drive/pace.ts";
import { fastestFormula } from "../scheme/drive/time_scale.ts";
import type { Model } from "../scheme/model.ts";
import type { Rates } from "../scheme/time_step.ts";
import { vectorOf } from "./run_formulas.ts";
import type { Sample } from "./sample.ts";

export function driveFrequencies(
  model: Model,
  samples: Sample[],
  others: Rates,
): { frequency: number; cause: string }[] {
  const c = model.case;
  const fastest = fastestFormula(c);
  const found = fastest
    ? [{ frequency: fastest.frequency, cause: `the change of ${fastest.key}` }]
    : [];
  if (!isDriven(c)) return found;
  const formulas = runFormulasOf(c);
  const [E, B] = [vectorOf(c, formulas.E), vectorOf(c, formulas.B)];
  const largest = (vector: (sample: Sample) => number[]): number =>
    samples.reduce((most, sample) => Math.max(most, Math.hypot(...vector(sample))), 0);
  const field = largest((sample) => B(sample.point, 0).map((applied, d) => applied + sample.B[d]));
  for (const { name, charge, mass } of model.species) {
    const frequency = model.frequencyRatio * Math.abs(charge) / mass * field;
    found.push({ frequency, cause: `the cyclotron frequency of ${name}` });
  }
  // A push cannot make a step unstable, so a fixed one is left to the user.
  if (c.time.step !== undefined) return found;
  const rest = Math.max(
    others.frequency,
    others.crossingRate,
    1 / c.output.every,
    ...found.map(({ frequency }) => frequency),
  );
  const pushes = model.species.map(({ name, charge, mass, totalVariance }, s) => {
    const own = vectorOf(c, formulas.accelerations[s]);
    const push = largest(({ point }) => {
      const applied = E(point, 0);
      return own(point, 0).map((value, d) =>
        value + model.frequencyRatio * charge / mass * applied[d]
      );
    });
    return {
      frequency: limitedPushRate(pushRate(push, totalVariance), rest),
      cause: `the acceleration of ${name}`,
    };
  });
  return [...found, ...pushes];
}
