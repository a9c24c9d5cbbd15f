// The current of a plasma's linear response, integrated along unperturbed orbits.
//
// A particle that has the velocity v has, a time t later, the velocity R v, and its phase k x has
// grown by kappa . v. Over a Maxwellian with drift u and covariance S, the mean of exp(-i kappa . v)
// is G = exp(-i kappa . u - kappa . S kappa / 2). With w = u - i S kappa and F = E + w x B:
//
//   a ripple of the density leaves the current   q n G R w,
//   an impulse of the fields E and B leaves      (q^2 n / m) G R (F - i (kappa . F) w - i S (B x kappa)).
import { type Complex, scale, times } from "../dispersion.ts";
import type { Plasma, Vector } from "./plasma.ts";
import { newSeries, type Series } from "./series.ts";

const AXES: Vector[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const ZERO: Vector = [0, 0, 0];

/** The fields of a wave along x: E_x, E_y, E_z, B_y and B_z. */
const UNIT_FIELDS = [
  ...AXES.map((E) => ({ E, B: ZERO })),
  ...AXES.slice(1).map((B) => ({ E: ZERO, B })),
];

/** Phase mixing has ended the response once G is below exp(-this). */
const NEGLIGIBLE_EXPONENT = 50;

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const stretch = (a: Vector, b: Vector): Vector => [a[0] * b[0], a[1] * b[1], a[2] * b[2]];
/** p a + q b + r c. */
const mix = (p: number, a: Vector, q = 0, b = ZERO, r = 0, c = ZERO): Vector => [
  p * a[0] + q * b[0] + r * c[0],
  p * a[1] + q * b[1] + r * c[1],
  p * a[2] + q * b[2] + r * c[2],
];

/** R and kappa after `time`, for dv/dt = v x gyration. */
function orbit(
  gyration: Vector,
  k: number,
  time: number,
): { turn: (v: Vector) => Vector; kappa: Vector } {
  const [x, frequency] = [AXES[0], Math.sqrt(dot(gyration, gyration))];
  if (frequency === 0) return { turn: (v) => v, kappa: mix(k * time, x) };
  const b = mix(1 / frequency, gyration);
  const [cosine, sine] = [Math.cos(frequency * time), Math.sin(frequency * time)];
  const [across, aside] = [k * sine / frequency, k * (1 - cosine) / frequency];
  return {
    turn: (v) => mix(cosine, v, (1 - cosine) * dot(v, b), b, sine, cross(v, b)),
    kappa: mix(across, x, (k * time - across) * b[0], b, aside, cross(b, x)),
  };
}

export interface Response {
  /** By axis: the current of the initial ripples, were there no field to act on them. */
  free: Series[];
  /** By axis and field: the current that follows a unit impulse. */
  driven: Series[][];
}

/** At the times 0, `step`, … An electrostatic plasma has one axis and one field. */
export function responseOf(plasma: Plasma, step: number, count: number): Response {
  const { k, magnetic } = plasma;
  const [axes, fields] = magnetic ? [AXES, UNIT_FIELDS] : [[AXES[0]], [UNIT_FIELDS[0]]];
  const free = axes.map(() => newSeries(count));
  const driven = fields.map(() => axes.map(() => newSeries(count)));

  for (const { charge, mass, maxwellians } of plasma.species) {
    const gyration = mix(charge / mass, magnetic?.uniform ?? ZERO);
    for (let n = 0; n < count; n++) {
      const { turn, kappa } = orbit(gyration, k, n * step);
      const add = (current: Series[], factor: Complex, real: Vector, imaginary: Vector): void => {
        const [a, b] = [turn(real), turn(imaginary)];
        for (let axis = 0; axis < current.length; axis++) {
          current[axis].real[n] += factor[0] * a[axis] - factor[1] * b[axis];
          current[axis].imaginary[n] += factor[0] * b[axis] + factor[1] * a[axis];
        }
      };
      for (const { density, drift: u, temperature, ripple } of maxwellians) {
        const covariance = mix(1 / mass, temperature);
        const s = stretch(covariance, kappa);
        const [exponent, phase] = [dot(kappa, s) / 2, dot(kappa, u)];
        if (exponent > NEGLIGIBLE_EXPONENT) continue;
        const G = scale([Math.cos(phase), -Math.sin(phase)], Math.exp(-exponent));
        add(free, scale(times(G, ripple), charge * density), u, mix(-1, s));

        const factor = scale(G, charge * charge * density / mass);
        fields.forEach(({ E, B }, field) => {
          // F = f + i g, and kappa . F = p + i q.
          const [f, g] = [mix(1, E, 1, cross(u, B)), cross(B, s)];
          const [p, q] = [dot(kappa, f), dot(kappa, g)];
          const rest = mix(1, g, -1, stretch(covariance, cross(B, kappa)));
          add(driven[field], factor, mix(1, f, q, u, -p, s), mix(1, rest, -p, u, -q, s));
        });
      }
    }
  }
  return { free, driven: axes.map((_, axis) => driven.map((current) => current[axis])) };
}
