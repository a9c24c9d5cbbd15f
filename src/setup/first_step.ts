import { hasOwnFields } from "../case/sections/applied.ts";
import { advise } from "../case/settings.ts";
import type { ResolvedCase } from "../case/types.ts";
import { InputError } from "../errors.ts";
import { buildModel, type Model } from "../scheme/model.ts";
import { combine } from "../scheme/initial/profiles.ts";
import {
  longestStep,
  mostStreamingParts,
  type Rates,
  stepLimits,
  stepsOver,
} from "../scheme/time_step.ts";
import { driveFrequencies } from "./drive_step.ts";
import { localBasis } from "./representation.ts";
import type { Sample } from "./sample.ts";
import type { Setup } from "./types.ts";

/** A step may be this many times what resolves an oscillation before the splitting goes unstable. */
const OSCILLATION_MARGIN = 10;

/** The first step and what sets it. Refuses a fixed step that is unstable. */
export function firstStep(
  c: ResolvedCase,
  samples: Sample[],
): Pick<Setup, "step" | "steps" | "stepLimit" | "warnings"> {
  const model = buildModel(c);
  const { rates, causes } = initialRates(model, samples);
  const limits = stepLimits(model, rates);
  const tightest = (): keyof typeof limits =>
    (["streaming", "light", "oscillation"] as const).reduce((a, b) =>
      limits[b] < limits[a] ? b : a
    );
  const warnings: string[] = [];
  let stepLimit = causes[tightest()] || "the frames";
  const fixed = c.time.step;
  if (c.method.convection === "hll") {
    // All axes are updated at once, and the update is stable up to about this sum of CFL numbers.
    const axes = model.activeAxes.length;
    const cfl = (fixed ?? longestStep(model, rates)) * rates.crossingRate;
    if (cfl <= 1 && cfl * axes > 1.2) {
      const safe = 0.8 / axes;
      warnings.push(advise(
        `HLL in ${axes} dimensions may be unstable above a CFL number of ${(1 / axes).toFixed(2)}`,
        fixed === undefined
          ? { key: "time.cfl", value: safe.toFixed(2) }
          : { key: "time.step", value: (safe / rates.crossingRate).toPrecision(2) },
      ));
    }
  }
  if (fixed !== undefined) {
    if (fixed > 2.5 * limits.oscillation) {
      warnings.push(advise(
        `time.step = ${fixed} resolves ${causes.oscillation} poorly`,
        { key: "time.step", value: limits.oscillation.toPrecision(2) },
      ));
    }
    limits.oscillation *= OSCILLATION_MARGIN;
    limits.streaming *= mostStreamingParts(model);
    const kind = tightest();
    if (fixed > limits[kind]) {
      throw new InputError(
        `${c.name}: time.step = ${fixed} is unstable: ${causes[kind]} allows at most ` +
          `${limits[kind].toPrecision(3)}; lower it, or set time.cfl instead` +
          (kind === "light" ? ', or set method.maxwell = "implicit"' : ""),
      );
    }
    stepLimit = "time.step";
  }

  const longest = longestStep(model, rates);
  const every = Math.min(c.output.every, c.time.end);
  const frames = Math.floor(c.time.end / every * (1 + 1e-12));
  const rest = c.time.end - frames * every;
  const steps = frames * stepsOver(every, longest) +
    (rest > 1e-9 * every ? stepsOver(rest, longest) : 0);
  return { step: every / stepsOver(every, longest), steps, stepLimit, warnings };
}

export function longestFirstStep(c: ResolvedCase, samples: Sample[]): number {
  const model = buildModel(c);
  return longestStep(model, initialRates(model, samples).rates);
}

/** The fastest processes of the initial state, and what each is in words. */
function initialRates(
  model: Model,
  samples: Sample[],
): { rates: Rates; causes: Record<keyof ReturnType<typeof stepLimits>, string> } {
  const c = model.case;
  const rates = { crossingRate: 0, frequency: 0 };
  const causes = { streaming: "", light: "the speed of light", oscillation: "" };
  const oscillate = (frequency: number, cause: string): void => {
    if (frequency > rates.frequency) [rates.frequency, causes.oscillation] = [frequency, cause];
  };
  for (const sample of samples) {
    let plasma = 0;
    c.species.forEach(({ name, charge, mass, basis, basis_velocity, basis_temperature }, s) => {
      const { velocity, variance } = basis === "local"
        ? localBasis(sample.species[s])
        : { velocity: basis_velocity, variance: basis_temperature.map((value) => value / mass) };
      model.spacing.forEach((dx, axis) => {
        const speed = Math.abs(velocity[axis]) +
          model.species[s].fastestWave[axis] * Math.sqrt(variance[axis]);
        if (model.cells[axis] === 1 || speed / dx <= rates.crossingRate) return;
        rates.crossingRate = speed / dx;
        causes.streaming = `streaming of ${name}`;
      });
      plasma += charge * charge / mass * combine(sample.species[s]).density;
      const cyclotron = model.frequencyRatio * Math.abs(charge) / mass * Math.hypot(...sample.B);
      oscillate(cyclotron, `the cyclotron frequency of ${name}`);
    });
    if (hasOwnFields(c)) oscillate(Math.sqrt(plasma), "the plasma frequency");
  }
  for (const { frequency, cause } of driveFrequencies(model, samples, rates)) {
    oscillate(frequency, cause);
  }
  return { rates, causes };
}
