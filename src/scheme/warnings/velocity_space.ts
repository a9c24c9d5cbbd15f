// Doubts about the expansion in velocity.
import { hasAbsorbingWall } from "../../case/boundaries.ts";
import { speciesKey } from "../../case/settings.ts";
import { product } from "../../domain/tiles.ts";
import { bouncePhaseOf, ordersForTrapping } from "../adaptation/trapping.ts";
import { type Doubt, higherOrder, percent, type Warning } from "./warning.ts";

/**
 * The share of the squared norm in each of the top orders of an asymmetric basis. Filaments fill
 * the tail of any series, but a longer one spreads them thinner.
 */
const LARGEST_TAIL_PER_ORDER = 0.005;
const LARGEST_TAIL = 0.25;
/** By velocity dimensions, the same for the whole tail of a symmetric basis, which is filtered harder. */
const LARGEST_SYMMETRIC_TAIL = [0.01, 0.02, 0.03];

/** From this bounce phase on, trapping has changed the wave. */
const TURNED = 2;
/** Of the orders that `ordersForTrapping` asks for, this share still gives the wave to a few percent. */
const ENOUGH_FOR_TRAPPING = 0.5;
/** Resonant particles matter if the tail holds this share of the squared ripple of the density. */
const RESONANT_TAIL = 1e-4;

/** A higher order makes a diverging series worse, so a fixed basis is told to adapt. */
export const fullTail: Warning = ({ model, carried, row }) =>
  row.species.tail.flatMap((tail, s): Doubt[] => {
    const { name, spec, adapts } = model.species[s];
    const largest = spec.symmetric
      ? LARGEST_SYMMETRIC_TAIL[spec.dimensions - 1]
      : Math.min(LARGEST_TAIL, LARGEST_TAIL_PER_ORDER * spec.order / 4);
    if (!(tail > largest) || carried[`cold_${s}`]) return [];
    return [{
      kind: `tail_${s}`,
      reason: `the top quarter of the orders holds ${percent(tail)} of species "${name}"`,
      mend: adapts
        ? higherOrder(model, s, spec.dimensions === 1 ? 2 : 1.5)
        : `${speciesKey(model, s)}.basis = "symmetric"`,
    }];
  });

/** The filter smooths a trapped region that the basis cannot resolve, and the wave goes on damping. */
export const narrowTrapping: Warning = ({ model, carried, row }) =>
  model.species.flatMap(({ name, charge, shape }, s): Doubt[] => {
    if (
      !shape.symmetric || bouncePhaseOf(carried, s) < TURNED || carried[`warned_trapping_${s}`]
    ) return [];
    // The charge of a sheath is no wave.
    if (hasAbsorbingWall(model.case)) return [];
    // Nor is the charge that follows the pressure of a mostly magnetic field.
    if (row.scalars.magnetic_fluctuation > 2 * row.scalars.electric_fluctuation) return [];
    const density = carried[`particles_${s}`] / product(model.case.domain.length);
    const ripple = carried.trapping_charge / (charge * density);
    const factor = Math.max(
      ...ordersForTrapping(model, carried, s, shape).map((order, axis) =>
        order / shape.orders[axis]
      ),
    );
    if (
      !(ENOUGH_FOR_TRAPPING * factor > 1 && row.species.tail[s] > RESONANT_TAIL * ripple * ripple)
    ) return [];
    return [{
      kind: `trapping_${s}`,
      reason:
        `a weak wave traps species "${name}" in a band of velocities that the order cannot resolve`,
      mend: higherOrder(model, s, factor),
    }];
  });
