// Linear theory with collisions, along the characteristics of f's Fourier transform in velocity.
import { type Complex, findRoot, plus, scale, times } from "./dispersion.ts";

/**
 * The Langmuir wave of unit temperature and plasma frequency, in one velocity dimension.
 *
 * With a unit wave of density, Gauss's law gives the acceleration a, continuity the velocity u, and
 * the balance of momentum the temperature T. They feed the transform at eta in proportion to
 * exp(-eta^2 / 2). What was fed a time tau ago is at eta = 0 now, where the sum must be 1 again.
 */
export function collisionalLangmuir(model: string, k: number, nu: number): Complex {
  const relation = (omega: Complex): Complex => {
    const temperature = plus(scale(times(omega, omega), 1 / (k * k)), [-1 - 1 / (k * k), 0]);
    // -i (a + nu u), with a = -i / k and u = omega / k.
    const push = plus([-1 / k, 0], times([0, -nu / k], omega));
    const [steps, end] = [20000, 200];
    let sum: Complex = [0, 0];
    for (let i = 0; i <= steps; i++) {
      const tau = end * i / steps;
      const eta = model === "bgk" ? k * tau : -k / nu * Math.expm1(-nu * tau);
      const decay = model === "bgk" ? nu * tau + eta * eta / 2 : k / nu * (k * tau - eta);
      const fed = model === "bgk"
        ? plus(plus([nu, 0], scale(push, eta)), scale(temperature, -nu * eta * eta / 2))
        : plus(scale(push, eta), scale(temperature, -nu * eta * eta));
      const weight = (i === 0 || i === steps ? 1 : i % 2 === 1 ? 4 : 2) * end / steps / 3 *
        Math.exp(-decay - omega[1] * tau);
      sum = plus(
        sum,
        times(fed, scale([Math.cos(omega[0] * tau), Math.sin(omega[0] * tau)], weight)),
      );
    }
    return plus(sum, [-1, 0]);
  };
  return findRoot(relation, [Math.sqrt(1 + 3 * k * k), -0.05]);
}

/** Sound in a gas of unit temperature and mass, by Navier and Stokes: its speed and its rate. */
export function sound(
  model: string,
  dimensions: number,
  k: number,
  nu: number,
): { speed: number; rate: number } {
  const [viscosity, conduction] = model === "bgk" ? [1 / nu, 1 / nu] : [1 / (2 * nu), 1 / (3 * nu)];
  return {
    speed: Math.sqrt((dimensions + 2) / dimensions),
    rate: -k * k * ((dimensions - 1) * viscosity + conduction) / dimensions,
  };
}
