// A wave too weak to show in any norm still traps the particles that travel with it, once they have
// had time to bounce in its troughs. It is then no longer linear.
import { product } from "../../domain/tiles.ts";
import { axisOf, type BasisShape, halfRange } from "../../hermite/shape.ts";
import type { Carried } from "../carried.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { Model } from "../model.ts";

/** The square of the bounce frequency is |q / m| k E, and k E is the amplitude of the charge density. */
function bounceFrequency(model: Model, species: number, chargeRms: number): number {
  const { charge, mass } = model.species[species];
  return Math.sqrt(Math.abs(charge) / mass * Math.SQRT2 * chargeRms);
}

/** Across a magnetic field, a charge density may stand for ever and trap nothing. */
function canTrap({ maxwell, activeAxes }: Model): boolean {
  return maxwell === "none" || activeAxes.length === 1;
}

/** The order resolves a trapped band if it is this many times the range, in units of the band. */
const ORDERS_PER_BAND = 24;

/** Keeps the angle by which trapped particles have turned, and the strongest wave so far. */
export const trapping: Diagnostic = {
  report({ model, carried, row: { scalars }, dt }) {
    if (!canTrap(model) || !model.species.some(({ adapts }) => adapts)) return;
    const charge = scalars.charge_rms;
    model.species.forEach((_, s) => {
      carried[`bounce_phase_${s}`] = bouncePhaseOf(carried, s) +
        dt * bounceFrequency(model, s, charge);
    });
    if (!(charge > (carried.trapping_charge ?? 0))) return;
    const energy = model.activeAxes.reduce(
      (sum, axis) => sum + scalars[`electric_${"xyz"[axis]}`],
      0,
    );
    if (!(energy > 0)) return;
    carried.trapping_charge = charge;
    carried.trapping_wavenumber = charge *
      Math.sqrt(product(model.case.domain.length) / (2 * energy));
  },
};

export function bouncePhaseOf(carried: Carried, species: number): number {
  return carried[`bounce_phase_${species}`] ?? 0;
}

/** For each axis, the order at which a symmetric basis of this range resolves the trapped band. */
export function ordersForTrapping(
  model: Model,
  carried: Carried,
  species: number,
  shape: BasisShape,
): number[] {
  const band = 2 * bounceFrequency(model, species, carried.trapping_charge) /
    carried.trapping_wavenumber;
  return shape.orders.map((_, axis) =>
    model.activeAxes.includes(axis) && band > 0
      ? ORDERS_PER_BAND * halfRange(axisOf(shape, axis)) / band
      : 0
  );
}
