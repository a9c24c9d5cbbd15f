// Means and slopes over the samples of the initial state.
import type { Sample, State } from "./sample.ts";

export function mean<Item>(samples: Item[], value: (sample: Item) => number): number {
  return samples.reduce((sum, sample) => sum + value(sample), 0) / samples.length;
}

export function varianceOf<Item>(samples: Item[], value: (sample: Item) => number): number {
  const average = mean(samples, value);
  return mean(samples, (sample) => (value(sample) - average) ** 2);
}

export function slope(sample: Sample, axis: number, value: (state: State) => number): number {
  if (axis >= sample.close.length) return 0;
  const { left, right, distance } = sample.close[axis];
  return (value(right) - value(left)) / (2 * distance);
}

/** Every number of a state, in one list. */
export function listState({ species, E, B }: State): number[] {
  const values = [...E, ...B];
  for (const parts of species) {
    for (const part of parts) values.push(part.density, ...part.velocity, ...part.variance);
  }
  return values;
}

/** Whether the state is the same at all the samples. */
export function isUniform(samples: Sample[]): boolean {
  const first = listState(samples[0]);
  return samples.every((sample) => listState(sample).every((value, i) => value === first[i]));
}
