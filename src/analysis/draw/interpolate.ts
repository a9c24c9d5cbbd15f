import type { Surface } from "./figure.ts";

/** The four samples around a position on one axis, and their Catmull-Rom weights. */
export interface Stencil {
  indices: number[];
  weights: number[];
}

export function stencil(samples: ArrayLike<number>, periodic: boolean, position: number): Stencil {
  const count = samples.length;
  const index = count === 1
    ? 0
    : periodic
    ? (position - samples[0]) / (samples[1] - samples[0])
    : fractionalIndex(samples, position);
  const base = Math.floor(index);
  const t = index - base;
  return {
    indices: [base - 1, base, base + 1, base + 2].map((i) =>
      periodic ? (i % count + count) % count : Math.min(Math.max(i, 0), count - 1)
    ),
    weights: [
      -t * (1 - t) ** 2 / 2,
      1 + t * t * (3 * t - 5) / 2,
      t * (1 + 4 * t - 3 * t * t) / 2,
      -t * t * (1 - t) / 2,
    ],
  };
}

export function interpolate(surface: Surface, alongX: Stencil, alongY: Stencil): number {
  let sum = 0;
  for (let j = 0; j < 4; j++) {
    const row = alongY.indices[j] * surface.x.length;
    for (let i = 0; i < 4; i++) {
      sum += alongY.weights[j] * alongX.weights[i] * surface.values[row + alongX.indices[i]];
    }
  }
  return sum;
}

function fractionalIndex(samples: ArrayLike<number>, position: number): number {
  let [low, high] = [0, samples.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (samples[middle] <= position) low = middle;
    else high = middle;
  }
  const fraction = (position - samples[low]) / (samples[high] - samples[low]);
  return low + Math.min(Math.max(fraction, 0), 1);
}
