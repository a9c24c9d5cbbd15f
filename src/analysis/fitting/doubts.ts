// Reasons why a line through the logarithm of an amplitude may not give a wave's rate.

import { fitConstant, fitLine, type Line } from "./least_squares.ts";
import type { Maximum } from "./maxima.ts";

const LARGEST_GOOD_RESIDUAL = 0.1;

/** Rates that differ by less than this share count as the same. */
const SAME_RATE = 0.1;

/** A change of ln(amplitude) below this is too small to tell a rate by. */
const LEAST_CHANGE = 0.05;

const MOST_SAMPLES = 200;

export const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));

export function envelope(points: Maximum[]): Line {
  return fitLine(points.map(({ time }) => time), points.map(({ power }) => Math.log(power) / 2));
}

/** The chief doubt, if any. An amplitude may be steady only if it is seen to belong to a wave. */
export function doubtsAboutRate(points: Maximum[], isWave: boolean): string[] {
  const line = envelope(points);
  const span = points[points.length - 1].time - points[0].time;
  const offset = isWave ? undefined : findOffset(points, line);
  if (offset) {
    return [
      `the squared amplitude stands on a constant ${rounded(offset.constant)}, which hides its ` +
      `rate; without that the rate is about ${rounded(offset.rate, 2)}. Fit a fluctuation or a ` +
      "Fourier mode, or narrow the window",
    ];
  }
  if (line.residual > LARGEST_GOOD_RESIDUAL) {
    return ["the amplitude is far from one exponential in this window; narrow the window"];
  }
  const change = Math.abs(line.slope) * span;
  if (!isWave && change < LEAST_CHANGE) {
    return [
      `the amplitude changes by only ${
        rounded(100 * change, 2)
      }% in this window, so the rate may ` +
      "be that of a constant part and not of a wave; fit a Fourier mode, or widen the window",
    ];
  }
  if (points.length < 4) return [];
  const [early, late] = [points.slice(0, points.length + 1 >> 1), points.slice(points.length >> 1)]
    .map(envelope);
  const gap = Math.abs(late.slope - early.slope);
  const scatter = Math.hypot(early.slopeError ?? 0, late.slopeError ?? 0);
  const differ = gap > SAME_RATE * Math.abs(line.slope) && gap > 3 * scatter &&
    gap * span / 2 > LEAST_CHANGE;
  if (!differ) return [];
  return [
    `the rate is ${rounded(early.slope)} in the first half of the window and ` +
    `${rounded(late.slope)} in the second; narrow the window`,
  ];
}

/** The constant and the rate of power = c + a exp(2 rate t), if that is by far the better fit. */
function findOffset(all: Maximum[], line: Line): { constant: number; rate: number } | undefined {
  const points = all.filter((_, i) => i % Math.ceil(all.length / MOST_SAMPLES) === 0);
  if (points.length < 6) return undefined;
  const [start, span] = [points[0].time, points[points.length - 1].time - points[0].time];
  const largest = Math.max(...points.map(({ power }) => power));
  const powers = points.map(({ power }) => power / largest);
  const weights = powers.map((power) => power ** -2);
  const fitAt = (rate: number) => {
    const shape = points.map(({ time }) => Math.exp(2 * rate * (time - start)));
    return { rate, ...fitConstant(powers, [shape], weights) };
  };
  // From a hundredth of an e-folding in the window to thirty, in the sense of the line.
  const best = Array.from({ length: 800 }, (_, i) => 0.01 * Math.exp(i / 100) / span)
    .map((rate) => fitAt(Math.sign(line.slope) * rate))
    .reduce((best, fit) => fit.misfit < best.misfit ? fit : best);
  const isBetter = Math.sqrt(best.misfit / points.length) / 2 < line.residual / 3;
  const matters = best.constant > 0 && best.rate / line.slope > 1 + SAME_RATE / 2 &&
    Math.abs(best.rate) * span > 10 * LEAST_CHANGE;
  return isBetter && matters ? { constant: best.constant * largest, rate: best.rate } : undefined;
}
