// The error of a run, estimated from its differences to refined runs.
import type { Scheme } from "../case/types.ts";
import { type Energy, envelopeOf } from "./energies.ts";
import { FACTOR, type Resolution } from "./refinements.ts";

/** An energy is converged while its estimated error is below this share of its envelope. */
export const TOLERANCE = 0.01;

export interface Sampled {
  energies: Energy[];
  /** The mean length of its steps. */
  step: number;
}

export interface EnergyVerdict {
  name: string;
  /** The time until which the error stays within the tolerance. */
  until: number;
  /** The largest error until then, as a share of the envelope. */
  error: number;
  /** The largest over the whole run; null if a refined run did not get there. */
  wholeError: number | null;
  /** What adds most to the error where it passes the tolerance, or else where it is largest. */
  limit: Resolution;
}

/** One verdict for each energy that is not zero throughout. `refined` must have "step". */
export function judgeEnergies(
  times: Float64Array,
  method: Scheme,
  base: Sampled,
  refined: Map<Resolution, Sampled>,
): EnergyVerdict[] {
  return base.energies.flatMap((energy, index) => {
    const isZero = [base, ...refined.values()].every(({ energies }) =>
      energies[index].values.every((value) => !(Math.abs(value) > energy.noise))
    );
    if (isZero) return [];
    const envelope = envelopeOf(energy);
    const parts = [...errorsOf(index, method, base, refined)].map(([resolution, errors]) => ({
      resolution,
      shares: errors.map((error, n) =>
        Number.isNaN(error)
          ? Infinity
          : Math.abs(error) / Math.max(envelope[n], energy.noise / TOLERANCE)
      ),
    }));
    const sums = times.map((_, n) => parts.reduce((sum, { shares }) => sum + shares[n], 0));
    const whole = Math.max(...sums);
    const lost = sums.findIndex((sum) => sum > TOLERANCE);
    const held = lost < 0 ? sums : sums.subarray(0, lost);
    // A run that failed leaves no estimate of the step's share either, but is itself the one to blame.
    const weight = ({ resolution, shares }: typeof parts[0]): number =>
      Number.isNaN(refined.get(resolution)!.energies[index].values[lost])
        ? Infinity
        : Math.min(Number.MAX_VALUE, shares[lost < 0 ? sums.indexOf(whole) : lost]);
    return {
      name: energy.name,
      until: times[Math.max(0, held.length - 1)],
      error: Math.max(0, ...held),
      wholeError: whole < Infinity ? whole : null,
      limit: parts.reduce((most, part) => weight(part) > weight(most) ? part : most).resolution,
    };
  });
}

/**
 * Richardson's rule: if an error goes as h^p, a run at r h differs by 1 - r^p of it. A finer grid and a
 * higher order shorten the step as well, and that part of their difference is the step's.
 */
function errorsOf(
  index: number,
  { integrator, space_order }: Scheme,
  base: Sampled,
  refined: Map<Resolution, Sampled>,
): Map<Resolution, Float64Array> {
  const orderInTime = integrator === "euler" ? 1 : 2;
  const stepShare = ({ step }: Sampled): number => 1 - (step / base.step) ** orderInTime;
  const difference = ({ energies }: Sampled): Float64Array =>
    base.energies[index].values.map((value, n) => value - energies[index].values[n]);

  const shorter = refined.get("step")!;
  const ofStep = difference(shorter).map((gap) => gap / Math.max(0.25, stepShare(shorter)));
  return new Map([...refined].map(([resolution, run]) => {
    if (resolution === "step") return [resolution, ofStep];
    const share = resolution === "grid" ? 1 - FACTOR ** -space_order : 1;
    return [
      resolution,
      difference(run).map((gap, n) => (gap - stepShare(run) * ofStep[n]) / share),
    ];
  }));
}
