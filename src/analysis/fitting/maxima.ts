// The maxima of a sampled power (a squared amplitude), located between the samples.

export interface Maximum {
  time: number;
  power: number;
}

/** A wave's power goes through zero; a dip that keeps more than this share is only a ripple. */
const DEEPEST_RIPPLE = 0.5;

/** The samples that stand out: on each side the power halves before it gets any higher. */
export function prominentSamples(power: ArrayLike<number>): number[] {
  const found: number[] = [];
  let seekingPeak = true;
  let extreme = 0;
  for (let i = 1; i < power.length; i++) {
    if (seekingPeak ? power[i] > power[extreme] : power[i] < power[extreme]) {
      extreme = i;
    } else if (seekingPeak && power[i] < DEEPEST_RIPPLE * power[extreme]) {
      if (extreme > 0) found.push(extreme);
      seekingPeak = false;
      extreme = i;
    } else if (!seekingPeak && DEEPEST_RIPPLE * power[i] > power[extreme]) {
      seekingPeak = true;
      extreme = i;
    }
  }
  if (seekingPeak && extreme > 0 && extreme < power.length - 1) found.push(extreme);
  return found;
}

/**
 * The maximum near sample `at` of exp(2 rate t) (a + b cos 2 w t + c sin 2 w t) through that
 * sample and its neighbours. This is the exact power of a standing or partly standing wave of
 * frequency w, so, unlike a parabola, it needs no fine sampling.
 */
export function interpolateMaximum(
  times: ArrayLike<number>,
  power: ArrayLike<number>,
  at: number,
  wave: { rate: number; frequency: number },
): Maximum {
  const [growth, turn] = [2 * wave.rate, 2 * wave.frequency];
  const [before, after] = [at - 1, at + 1].map((i) => {
    const t = times[i] - times[at];
    const change = power[i] / power[at] * Math.exp(-growth * t) - 1;
    return { t, cos: Math.cos(turn * t) - 1, sin: Math.sin(turn * t), change };
  });
  const determinant = before.cos * after.sin - after.cos * before.sin;
  const b = (before.change * after.sin - after.change * before.sin) / determinant;
  const c = (before.cos * after.change - after.cos * before.change) / determinant;
  const [mean, swing] = [1 - b, Math.hypot(b, c)];

  // The derivative vanishes where growth (mean + swing cos p) = turn swing sin p.
  const phase = Math.atan2(growth, turn) +
    Math.asin(growth * mean / (swing * Math.hypot(growth, turn)));
  const t = (phase + Math.atan2(c, b)) / turn;
  const height = Math.exp(growth * t) * (mean + swing * Math.cos(phase));
  return t > before.t && t < after.t && height > 0
    ? { time: times[at] + t, power: power[at] * height }
    : { time: times[at], power: power[at] };
}
