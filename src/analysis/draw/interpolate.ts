import type { Surface } from "./figure.ts";

/** The four samples around a position on one axis, and their weights: cubic, or linear at an edge. */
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
  const atEdge = !periodic && (base < 1 || base > count - 3);
  if (atEdge && count > 1) {
    const low = Math.min(Math.max(base, 0), count - 2);
    return { indices: [low, low, low + 1, low + 1], weights: [0, low + 1 - index, index - low, 0] };
  }
  return {
    indices: [base - 1, base, base + 1, base + 2].map((i) => (i % count + count) % count),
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
  return Number.isNaN(sum) ? nearest(surface, alongX, alongY) : sum;
}

/** Beside a gap in the data, each sample fills its own cell. */
function nearest(surface: Surface, alongX: Stencil, alongY: Stencil): number {
  const [i, j] = [alongX, alongY].map(({ indices, weights }) =>
    indices[weights[1] > weights[2] ? 1 : 2]
  );
  return surface.values[j * surface.x.length + i];
}

function fractionalIndex(samples: ArrayLike<number>, position: number): number {
  let [low, high] = [0, samples.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (samples[middle] <= position) low = middle;
    else high = middle;
  }
  const fraction = (position - samples[low]) / (samples[high] - samples[low]);
  return low + Math.min(Math.max(fraction, -1), 2);
}
