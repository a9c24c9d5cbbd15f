import { advise } from "../case/settings.ts";
import type { Case, ResolvedCase } from "../case/types.ts";
import { periodicityWarnings } from "./periodicity_warnings.ts";
import type { Sample, State } from "./sample.ts";
import { chargeMoment, type Scales } from "./scales.ts";
import { listState, mean, slope } from "./statistics.ts";
import { wallWarnings } from "./wall_warnings.ts";

/** Squared, a second difference is this share of the first at just over four cells a wavelength. */
const ROUGHEST = 0.9;

function divergence(sample: Sample, vector: (state: State) => number[]): number {
  return sample.close.reduce(
    (sum, _, axis) => sum + slope(sample, axis, (state) => vector(state)[axis]),
    0,
  );
}

/** Whether the initial E, if the case gives one, has the divergence that the charge asks for. */
export function obeysGauss(c: Case, samples: Sample[], scales: Scales): boolean {
  if (!c.fields.E) return true;
  const charge = (sample: Sample): number => chargeMoment(c, sample, () => 1);
  const background = mean(samples, charge);
  const ratio = c.fields.frequency_ratio;
  const residual = mean(
    samples,
    (sample) => (ratio * divergence(sample, ({ E }) => E) - charge(sample) + background) ** 2,
  );
  const size = scales.charge ** 2 + ratio ** 2 * squaredGradient(samples, ({ E }) => E);
  const rounding = 1e-28 * mean(samples, (sample) => charge(sample) ** 2);
  return residual <= 0.01 * size + rounding;
}

function squaredGradient(samples: Sample[], vector: (state: State) => number[]): number {
  return mean(samples, (sample) => {
    let sum = 0;
    for (let axis = 0; axis < sample.close.length; axis++) {
      for (let d = 0; d < 3; d++) sum += slope(sample, axis, (state) => vector(state)[d]) ** 2;
    }
    return sum;
  });
}

export function initialWarnings(c: ResolvedCase, samples: Sample[], isGaussMet: boolean): string[] {
  const warnings: string[] = [];
  const divB = mean(samples, (sample) => divergence(sample, ({ B }) => B) ** 2);
  if (divB > 4e-4 * squaredGradient(samples, ({ B }) => B)) {
    warnings.push(
      `the initial div B is ${Math.sqrt(divB).toPrecision(2)} (rms) and will stay so; write ` +
        "fields.B as the curl of a vector potential",
    );
  }
  if (!isGaussMet) {
    warnings.push(
      "fields.E does not obey Gauss's law for the initial charge; leave it out to have it solved",
    );
  }
  // A jump at the edge of the box is rough on any grid, and has a mend of its own.
  const unjoined = [...periodicityWarnings(c, samples), ...wallWarnings(c, samples)];
  if (unjoined.length === 0 && isRough(samples)) {
    const cells = c.domain.cells.map((count) => count > 1 ? 2 * count : 1);
    warnings.push(advise(
      "an initial profile changes from one cell to the next, so unless it is meant to jump, the " +
        "grid is too coarse",
      { key: "domain.cells", value: `[${cells.join(", ")}]` },
    ));
  }
  return [...warnings, ...unjoined];
}

function isRough(samples: Sample[]): boolean {
  const [first, second, size] = [0, 1, 2].map(() => listState(samples[0]).map(() => 0));
  for (const sample of samples) {
    const middle = listState(sample);
    for (const { left, right } of sample.beside) {
      const [before, after] = [listState(left), listState(right)];
      middle.forEach((value, i) => {
        first[i] += (after[i] - before[i]) ** 2;
        second[i] += (after[i] + before[i] - 2 * value) ** 2;
        size[i] += value * value;
      });
    }
  }
  return second.some((sum, i) => sum > ROUGHEST * first[i] + 1e-28 * size[i]);
}
