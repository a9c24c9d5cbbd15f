// The box integrals of each species' moments.
import { fieldSides, isPoisson } from "../../case/boundaries.ts";
import { product } from "../../domain/tiles.ts";
import type { Carried } from "../carried.ts";
import { defineSums, type Reduction, type Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { Diagnostic } from "./diagnostic.ts";
import { initialMagnetic } from "./fluctuations.ts";
import { AXES } from "./frame_columns.ts";

const bySpecies = (name: string): Reduction<"sums"> =>
  defineSums(name, ({ species }) => species.length);

export const PARTICLES = bySpecies("particles");
const FLUX = AXES.map((axis) => bySpecies(`flux_${axis}`));
const SPEED_SQUARED = bySpecies("speedSquared");
const TAIL_NORM = bySpecies("tailNorm");
const NORM = bySpecies("norm");
const MOMENTUM = AXES.map((axis) => `momentum_${axis}`);

export const moments: Diagnostic = {
  columns: ({ domain }) => ({
    species: {
      mass: "total mass",
      kinetic: "kinetic energy, bulk and thermal",
      ...Object.fromEntries(
        AXES.slice(0, domain.velocity_dimensions)
          .map((axis, d) => [MOMENTUM[d], `momentum along ${axis}`]),
      ),
      tail: "share of the expansion's squared norm in the top quarter of its orders",
    },
  }),
  measure({ species, memory, model }, tile) {
    for (const { moments, index } of species) {
      memory.sums(PARTICLES).addCells(index, moments.density, tile);
      for (let axis = 0; axis < model.velocityDimensions; axis++) {
        memory.sums(FLUX[axis]).addCells(index, moments.flux[axis], tile);
      }
      memory.sums(SPEED_SQUARED).addCells(index, moments.speedSquared, tile);
      memory.sums(TAIL_NORM).addCells(index, moments.tailNorm, tile);
      memory.sums(NORM).addCells(index, moments.norm, tile);
    }
  },
  report({ model, totals, row: { species } }) {
    const integral = (sums: Reduction<"sums">, s: number): number =>
      model.cellVolume * totals.sum(sums, s);
    const weighed = (sums: Reduction<"sums">, factor = 1): number[] =>
      model.species.map(({ mass }, s) => factor * mass * integral(sums, s));
    species.mass = weighed(PARTICLES);
    species.kinetic = weighed(SPEED_SQUARED, 1 / 2);
    for (let d = 0; d < model.velocityDimensions; d++) species[MOMENTUM[d]] = weighed(FLUX[d]);
    species.tail = model.species.map((_, s) => integral(TAIL_NORM, s) / (integral(NORM, s) || 1));
  },
};

/** The values that the initial state fixes for good: its particles, and the fixed background. */
export function initialValues(model: Model, totals: Totals): Carried {
  const { cellVolume, species, case: { domain, fields } } = model;
  const meanCharge = (sums: Reduction<"sums">): number =>
    species.reduce((sum, { charge }, s) => sum + charge * (cellVolume * totals.sum(sums, s)), 0) /
    product(domain.length);
  const carried: Carried = { background_charge: 0 - meanCharge(PARTICLES) };
  AXES.forEach((axis, d) => {
    // The mirror image of the plasma has the opposite current; and Poisson's E ignores the mean.
    const isCancelled = fields.cancel_mean_current && !isPoisson(model.case) &&
      !fieldSides(model.case)[d]?.includes("symmetry");
    carried[`mean_current_${axis}`] = isCancelled ? meanCharge(FLUX[d]) : 0;
  });
  species.forEach((_, s) => carried[`particles_${s}`] = cellVolume * totals.sum(PARTICLES, s));
  return { ...carried, ...initialMagnetic(model, totals) };
}
