// The momentum and the heat that two species exchange, exactly for a fixed frequency.
import type { Change } from "./fluid.ts";

/** (1 - exp(-x)) / x. */
export function meanDecay(x: number): number {
  return x === 0 ? 1 : -Math.expm1(-x) / x;
}

/** The second species' frequency on the first, for each unit of the first's on it. */
export function reverseRatio(first: Change, second: Change, [m, partnerMass]: number[]): number {
  return m * first.fluid.density / (partnerMass * second.fluid.density);
}

/**
 * Lets `first` collide on `second` for `exponent` collision times z. With z' that of the second on
 * the first, their slip w falls as exp(-z - z'). Their difference of temperature falls at the rate
 * 2 (z m + z' m') / (m + m'), while friction heats them at 2 z and 2 z' times mu w^2 / V.
 */
export function exchange(first: Change, second: Change, masses: number[], exponent: number): void {
  const [m, partnerMass] = masses;
  const { density: n, dimensions } = first.fluid;
  const partnerDensity = second.fluid.density;
  const ratio = reverseRatio(first, second, masses);
  const slowing = exponent * (1 + ratio);
  const share = -Math.expm1(-slowing) / (1 + ratio);
  let slipSquared = 0;
  let work = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    const slip = second.velocity(axis) - first.velocity(axis);
    slipSquared += slip * slip;
    work += share * slip * (first.velocity(axis) + share * slip / 2);
    first.velocityGain[axis] += share * slip;
    second.velocityGain[axis] -= ratio * share * slip;
  }
  const levelling = 2 * exponent * (m + ratio * partnerMass) / (m + partnerMass);
  const unevenHeating = 2 * exponent * (ratio - 1) * m * partnerMass / (m + partnerMass) *
    slipSquared / dimensions;
  const differenceGain =
    (partnerMass * second.variance - m * first.variance) * Math.expm1(-levelling) +
    unevenHeating * Math.exp(-Math.min(levelling, 2 * slowing)) *
      meanDecay(Math.abs(levelling - 2 * slowing));
  // The pressure that the friction adds to both together.
  const heat = -m * n / (1 + ratio) * slipSquared * Math.expm1(-2 * slowing) / dimensions;
  const varianceGain = (heat - partnerDensity * differenceGain) / ((n + partnerDensity) * m);
  first.varianceGain += varianceGain;
  second.varianceGain += (heat + n * differenceGain) / ((n + partnerDensity) * partnerMass);
  const energy = n * (work + dimensions / 2 * varianceGain);
  first.energyGain += energy;
  second.energyGain -= energy * m / partnerMass;
}
