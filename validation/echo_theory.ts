// A plasma echo to second order in its two waves, from f's Fourier transform in velocity, g(eta).
// Streaming shifts g along eta, and a force multiplies it by eta. With phases taken out, all is real.

/** The constants of the shipped case. */
export type Echo = Record<string, number>;

const STEP = 0.025;

/** The energy of the echo's E against time, by Strang splitting. */
export function echoEnergy(
  { k, delay, amplitude, kick, duration }: Echo,
): { time: number[]; energy: number[] } {
  const steps = Math.round(3 * delay / STEP);
  // A wave's values stay in place, and eta moves: at time t, entry i of wave m is at eta_i - m k t.
  const spacing = k * STEP / 2;
  const reach = Math.ceil(12 / spacing);
  const zero = reach;
  const [first, second, echo] = [0, 1, 2].map(() => new Float64Array(2 * reach + 4 * steps + 4));
  const maxwellian = Float64Array.from(
    { length: 2 * reach + 1 },
    (_, j) => Math.exp(-(((j - zero) * spacing) ** 2) / 2),
  );
  first.set(maxwellian.map((value) => amplitude / 2 * value));
  const result = { time: [] as number[], energy: [] as number[] };
  for (let step = 0; step < steps; step++) {
    const [t, shift] = [(step + 0.5) * STEP, 2 * step + 1];
    const pulse = kick / 2 * Math.exp(-(((t - delay) / duration) ** 2)) /
      (Math.sqrt(Math.PI) * duration);
    const forces = [
      first[zero + shift] / k,
      second[zero + 2 * shift] / (2 * k) + pulse,
      echo[zero + shift] / k,
    ];
    result.time.push(t);
    result.energy.push(2 * Math.PI / k * forces[2] ** 2);
    // The second wave's force on the mirror image of the first wave. The reverse is long damped.
    for (let i = 0; i <= 2 * (zero + shift); i++) {
      echo[i] -= STEP * forces[1] * (i - zero - shift) * spacing * first[2 * (zero + shift) - i];
    }
    maxwellian.forEach((value, j) => {
      const change = -STEP * (j - zero) * spacing * value;
      first[j + shift] += change * forces[0];
      second[j + 2 * shift] += change * forces[1];
      echo[j + shift] += change * forces[2];
    });
  }
  return result;
}
