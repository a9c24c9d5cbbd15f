/** The error function, to a few units of 1e-16. */
export function erf(x: number): number {
  if (Math.abs(x) >= 6) return Math.sign(x);
  // exp(x^2) erf(x) has a series whose terms all have one sign, so nothing cancels.
  let sum = x;
  for (let n = 1, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= 2 * x * x / (2 * n + 1);
    sum += term;
  }
  return Math.max(-1, Math.min(1, 2 / Math.sqrt(Math.PI) * Math.exp(-x * x) * sum));
}
