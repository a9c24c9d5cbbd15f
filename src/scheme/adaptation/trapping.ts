// A wave too weak to show in any norm still traps the particles that travel with it, once they have
// had time to bounce in its troughs. It is then no longer linear.
import type { Carried } from "../carried.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { Model } from "../model.ts";

/** The square of the bounce frequency is |q / m| k E, and k E is the amplitude of the charge density. */
export function bounceFrequency(model: Model, species: number, chargeRms: number): number {
  const { charge, mass } = model.species[species];
  return Math.sqrt(Math.abs(charge) / mass * Math.SQRT2 * chargeRms);
}

/** Across a magnetic field, a charge density may stand for ever and trap nothing. */
function canTrap({ maxwell, activeAxes }: Model): boolean {
  return maxwell === "none" || activeAxes.length === 1;
}

export const bouncePhase: Diagnostic = {
  report({ model, carried, row, dt }) {
    if (!canTrap(model)) return;
    model.species.forEach(({ adapts }, s) => {
      if (!adapts) return;
      carried[`bounce_phase_${s}`] = (carried[`bounce_phase_${s}`] ?? 0) +
        dt * bounceFrequency(model, s, row.scalars.charge_rms);
    });
  },
};

/** Whether trapped particles have turned by `phase`. */
export function isTrapping(carried: Carried, species: number, phase = 1): boolean {
  return (carried[`bounce_phase_${species}`] ?? 0) > phase;
}
