// Roots of kinetic dispersion relations, for waves exp(i k x - i omega t).

export type Complex = readonly [real: number, imaginary: number];

export const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const scale = (a: Complex, factor: number): Complex => [a[0] * factor, a[1] * factor];
export const times = (
  a: Complex,
  b: Complex,
): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const over = (a: Complex, b: Complex): Complex =>
  scale(times(a, [b[0], -b[1]]), 1 / (b[0] ** 2 + b[1] ** 2));

/** Z(z) = i times the integral of exp(i z t - t^2 / 4) over t > 0, by Simpson's rule. */
export function plasmaDispersion([x, y]: Complex): Complex {
  const [steps, end] = [8000, 16];
  let sum: Complex = [0, 0];
  for (let i = 0; i <= steps; i++) {
    const t = end * i / steps;
    const weight = (i === 0 || i === steps ? 1 : i % 2 === 1 ? 4 : 2) *
      Math.exp(-y * t - t * t / 4);
    sum = plus(sum, [-weight * Math.sin(x * t), weight * Math.cos(x * t)]);
  }
  return scale(sum, end / steps / 3);
}

/** 1 + z Z(z) at z = omega / (k sqrt(2 variance)). */
export function response(omega: Complex, k: number, variance: number): Complex {
  const z = scale(omega, 1 / (k * Math.sqrt(2 * variance)));
  return plus([1, 0], times(z, plasmaDispersion(z)));
}

/** The root near `guess`, by the secant method. */
export function findRoot(relation: (omega: Complex) => Complex, guess: Complex): Complex {
  let [before, omega] = [scale(guess, 1.01), guess];
  for (let i = 0; i < 50; i++) {
    const [step, value] = [plus(omega, scale(before, -1)), relation(omega)];
    if (Math.hypot(...step) < 1e-10 * Math.hypot(...omega)) return omega;
    const slope = over(plus(value, scale(relation(before), -1)), step);
    [before, omega] = [omega, plus(omega, scale(over(value, slope), -1))];
  }
  throw new Error(`no root near ${guess}`);
}
