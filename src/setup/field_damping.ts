// Streaming leaves the shortest wave of the grid in place, and damps it at the rate
// g + 3 v^2 dt / dx^2, where g is the grid damping. A beam for which the second part is the larger
// loses more current to that than E gives it. Its resistance is negative, and E grows without bound.
import type { ResolvedCase } from "../case/types.ts";
import { buildModel } from "../scheme/model.ts";
import type { SpeciesModel } from "../scheme/species_model.ts";
import { longestFirstStep } from "./first_step.ts";
import { type Footprint, footprintOf } from "./footprint.ts";
import { rounded } from "./rounding.ts";
import type { Sample } from "./sample.ts";
import type { Scales, SpeciesScales } from "./scales.ts";

const MARGIN = 2;
/** The second part may fall by this factor, as the beam slows or the step shortens. */
const FALL = 4;

/** The case with the `field_damping` that outweighs its beams, if it gives none and needs one. */
export function withFieldDamping(c: ResolvedCase, samples: Sample[], scales: Scales): ResolvedCase {
  const { field_damping, gauss_cleaning, convection } = c.method;
  if (field_damping !== undefined || !gauss_cleaning || convection !== "polynomial") return c;
  const model = buildModel(c);
  if (!model.species.every(({ adapts }) => adapts)) return c;
  const dt = Math.min(longestFirstStep(c, samples), c.output.every);
  const needed = model.species.reduce((sum, species, s) => {
    const rate = growthThrough(
      c,
      species,
      footprintOf(c, s, samples, scales),
      scales.species[s],
      dt,
    );
    const beams = Math.max(1, c.species[s].maxwellian.length);
    return sum + (rate > 0 ? MARGIN * beams * rate : rate / MARGIN);
  }, 0);
  return needed > 0 ? { ...c, method: { ...c.method, field_damping: rounded(needed) } } : c;
}

/** The rate at which a species makes the shortest wave of E grow; one near rest damps it. */
function growthThrough(
  { domain: { cells, length } }: ResolvedCase,
  { charge, mass, gridDamping: g }: SpeciesModel,
  { axes }: Footprint,
  { whole }: SpeciesScales,
  dt: number,
): number {
  const frequencySquared = (density = whole.density): number => charge * charge * density / mass;
  const rates = cells.flatMap((count, axis) => {
    if (count === 1) return [];
    const smoothing = (speed: number): number => 3 * dt * (speed * count / length[axis]) ** 2;
    const beams = axes[axis].peaks.filter(({ velocity, deviation }) =>
      Math.abs(velocity) > deviation && smoothing(velocity) > g
    );
    if (beams.length === 0) {
      const speed = Math.hypot(whole.velocity[axis], Math.sqrt(3 * whole.variance[axis]));
      const isCentred = axes[axis].peaks.every(({ velocity, deviation }) =>
        Math.abs(velocity) <= deviation
      );
      return isCentred ? -frequencySquared() / (g + smoothing(speed)) : 0;
    }
    // The growth is fastest where the smoothing is 3 g.
    return beams.reduce((most, { velocity, density }) => {
      const rate = Math.min(smoothing(velocity), Math.max(3 * g, smoothing(velocity) / FALL));
      return Math.max(most, frequencySquared(density) * (rate - g) / (rate + g) ** 2);
    }, 0);
  });
  return rates.length === 0 ? 0 : Math.max(...rates);
}
