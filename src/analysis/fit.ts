import { InputError } from "../errors.ts";
import { doubtsAboutRate, envelope } from "./fitting/doubts.ts";
import { fitConstant, fitLine } from "./fitting/least_squares.ts";
import { interpolateMaximum, type Maximum, prominentSamples } from "./fitting/maxima.ts";

/** A span of time. An end that is left out is that of the data. */
export interface Window {
  from?: number;
  to?: number;
}

/** The amplitude goes as `amplitude * exp(rate * (t - from))`; an energy at twice that rate. */
export interface Fit {
  rate: number;
  /**
   * Angular frequency; 0 for an energy that does not oscillate. For a travelling Fourier mode it
   * has the sign of w in exp(ikx - iwt).
   */
  frequency: number;
  amplitude: number;
  method: "maxima" | "log-linear";
  /** The window, cut to the data. */
  from: number;
  to: number;
  /** How many maxima or samples the line goes through. */
  points: number;
  /** Standard error of the rate; null where two points leave none. */
  rateError: number | null;
  /** Root mean square distance of ln(amplitude) from the line. */
  residual: number;
  rSquared: number;
  /** Reasons not to trust the numbers. */
  warnings: string[];
}

type Numbers = ArrayLike<number>;

/** A phase that turns by less than this, in radians, moves only by round-off. */
const STILL_PHASE = 1e-9;
const REFINEMENTS = 12;
/** In radians: the scatter of a phase about its line, above which there are several waves. */
const LARGEST_GOOD_PHASE_RESIDUAL = 0.2;

/** Fits the amplitude sqrt(energy), given at rising, not necessarily even, times. */
export function fitEnergy(times: Numbers, energy: Numbers, window: Window = {}): Fit {
  return fitPower(times, energy, window, false);
}

/** `isWave` says that the amplitude is known to oscillate, though its square may not. */
function fitPower(times: Numbers, energy: Numbers, window: Window, isWave: boolean): Fit {
  const { from, to, samples } = cutWindow(times, window);
  const maxima = waveMaxima(times, energy, from, to);
  const points = maxima ??
    samples.map((i) => ({ time: times[i], power: energy[i] }))
      .filter(({ power }) => power > 0 && power < Infinity);
  if (points.length < 2) {
    throw new InputError(
      `the quantity is zero or not finite from t = ${from} to ${to}, so it has no rate; ` +
        "choose another quantity or window",
    );
  }
  const line = envelope(points);
  const warnings = maxima ? doubtsAboutMaxima(maxima, (to - from) / (samples.length - 1)) : [];
  warnings.push(...doubtsAboutRate(points, isWave || maxima !== undefined));
  return {
    rate: line.slope,
    frequency: maxima ? frequencyOf(maxima) : 0,
    amplitude: Math.exp(line.at(from)),
    method: maxima ? "maxima" : "log-linear",
    from,
    to,
    points: line.points,
    rateError: line.slopeError,
    residual: line.residual,
    rSquared: line.rSquared,
    warnings,
  };
}

/**
 * Fits a complex Fourier amplitude. A standing wave is fitted through the maxima of its modulus;
 * a travelling or purely growing one has none, and its phase gives the frequency.
 */
export function fitMode(
  times: Numbers,
  real: Numbers,
  imaginary: Numbers,
  window: Window = {},
): Fit {
  const power = Float64Array.from(real, (value, i) => value ** 2 + imaginary[i] ** 2);
  const samples = cutWindow(times, window).samples.filter((i) => power[i] > 0);
  const phases: number[] = [];
  let largestTurn = 0;
  for (const i of samples) {
    const phase = Math.atan2(imaginary[i], real[i]);
    const previous = phases.at(-1) ?? phase;
    const unwrapped = phase - 2 * Math.PI * Math.round((phase - previous) / (2 * Math.PI));
    largestTurn = Math.max(largestTurn, Math.abs(unwrapped - previous));
    phases.push(unwrapped);
  }
  const { slope, residual } = fitLine(samples.map((i) => times[i]), phases);
  const turn = Math.abs(slope) * (times[samples[samples.length - 1]] - times[samples[0]]);
  const fit = fitPower(times, power, window, turn > 1);
  if (fit.method === "maxima") return fit;

  if (largestTurn > 0.75 * Math.PI) {
    fit.warnings.push(
      "the phase jumps between samples, so the frequency is in doubt; " +
        "widen the window or save frames more often",
    );
  } else if (residual > LARGEST_GOOD_PHASE_RESIDUAL) {
    fit.warnings.push(
      "the phase turns unevenly, so there is no single frequency; narrow the window",
    );
  }
  return { ...fit, frequency: turn < STILL_PHASE ? 0 : -slope };
}

/** Fits a real signal that oscillates about a constant, or grows away from one. */
export function fitSignal(times: Numbers, signal: Numbers, window: Window = {}): Fit {
  const { from, samples } = cutWindow(times, window);
  // The signal's slope has the same rate and frequency, and no constant.
  const steps = Array.from({ length: times.length - 1 }, (_, i) => i);
  const { rate, frequency } = fitEnergy(
    steps.map((i) => (times[i] + times[i + 1]) / 2),
    steps.map((i) => ((signal[i + 1] - signal[i]) / (times[i + 1] - times[i])) ** 2),
    window,
  );
  const growth = samples.map((i) => Math.exp(rate * (times[i] - from)));
  const { constant } = fitConstant(
    samples.map((i) => signal[i] - signal[samples[0]]),
    [Math.cos, Math.sin].map((wave) =>
      samples.map((i, j) => growth[j] * wave(frequency * (times[i] - from)))
    ),
    growth.map((size) => size ** -2),
  );
  const level = signal[samples[0]] + constant;
  return fitEnergy(times, Float64Array.from(signal, (value) => (value - level) ** 2), window);
}

function cutWindow(times: Numbers, window: Window): Required<Window> & { samples: number[] } {
  const [first, last] = [times[0], times[times.length - 1]];
  const from = Math.max(window.from ?? first, first);
  const to = Math.min(window.to ?? last, last);
  const slack = 1e-12 * Math.abs(last);
  const samples: number[] = [];
  for (let i = 0; i < times.length; i++) {
    if (times[i] >= from - slack && times[i] <= to + slack) samples.push(i);
  }
  if (samples.length < 3) {
    const data = times.length > 0 ? `the data go from t = ${first} to ${last}` : "there is no data";
    throw new InputError(
      `a fit needs at least 3 samples, but the window from ${window.from ?? "the start"} to ` +
        `${window.to ?? "the end"} holds ${samples.length}; ${data}`,
    );
  }
  return { from, to, samples };
}

/** The maxima in the window, if the power oscillates all through it. */
function waveMaxima(
  times: Numbers,
  power: Numbers,
  from: number,
  to: number,
): Maximum[] | undefined {
  const inside = ({ time }: Maximum): boolean => time >= from && time <= to;
  const peaks = prominentSamples(power).filter((i) => times[i + 1] > from && times[i - 1] < to);
  if (peaks.length < 2) return undefined;

  // The interpolation needs the rate and the frequency that it serves to find.
  let maxima = peaks.map((i) => ({ time: times[i], power: power[i] }));
  for (let round = 0; round < REFINEMENTS; round++) {
    const wave = { rate: envelope(maxima).slope, frequency: frequencyOf(maxima) };
    maxima = peaks.map((i) => interpolateMaximum(times, power, i, wave));
  }
  maxima = maxima.filter(inside);
  if (maxima.length < 2) return undefined;
  const longestGap = 2 * Math.PI / frequencyOf(maxima);
  const throughout = maxima[0].time - from < longestGap &&
    to - maxima[maxima.length - 1].time < longestGap;
  return throughout ? maxima : undefined;
}

function doubtsAboutMaxima(maxima: Maximum[], sampleSpacing: number): string[] {
  const doubts: string[] = [];
  const spacing = Math.PI / frequencyOf(maxima);
  const gaps = maxima.slice(1).map(({ time }, i) => time - maxima[i].time);
  if (maxima.length < 3) doubts.push("the window holds only two maxima; widen it");
  if (gaps.some((gap) => Math.abs(gap / spacing - 1) > 0.2)) {
    doubts.push("the maxima are unevenly spaced, so there is no single frequency");
  }
  if (spacing < 3 * sampleSpacing) {
    doubts.push("there are under three samples between maxima; save them more often");
  }
  return doubts;
}

/** The power peaks twice in each period of the amplitude. */
function frequencyOf(maxima: Maximum[]): number {
  return Math.PI / fitLine(maxima.map((_, i) => i), maxima.map(({ time }) => time)).slope;
}
