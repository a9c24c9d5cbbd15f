// The tables of collisions, and their frequencies.
import type { Collisions } from "../../case/sections/collisions.ts";
import type { Case } from "../../case/types.ts";
import type { Carried } from "../carried.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { PARTICLES } from "../diagnostics/moments.ts";
import { type RunFormula, runFormulasOf } from "../drive/formulas.ts";
import { defineSums } from "../memory/reductions.ts";
import { product } from "../../domain/tiles.ts";
import { Fluid } from "./fluid.ts";

/** A table of collisions, with its species by number. They are the same for one with itself. */
export interface Pair extends Pick<Collisions, "model" | "scaling"> {
  first: number;
  second: number;
  frequency: RunFormula;
}

const listed = new WeakMap<Case, Pair[]>();

export function pairsOf(c: Case): Pair[] {
  if (!listed.has(c)) {
    const indexOf = (name: string): number => c.species.findIndex((one) => one.name === name);
    const pairs = (c.collisions ?? []).map(({ species, model, scaling }, index) => ({
      first: indexOf(species[0]),
      second: indexOf(species.at(-1)!),
      model,
      scaling,
      frequency: runFormulasOf(c).frequencies[index],
    }));
    listed.set(c, pairs.filter(({ frequency }) => frequency.profile !== 0));
  }
  return listed.get(c)!;
}

/** The frequency over its formula's value, from the second species' density and both variances' sum. */
export type Scaling = (density: number, variances: number) => number;

/** No run can tell more collision times than this from infinitely many, and no product overflows. */
export const LARGEST_EXPONENT = 1e30;

/** The density of the second species, and the sum of both variances, at which the scaling is 1. */
export function coulombReference({ first, second }: Pair, carried: Readonly<Carried>): number[] {
  const variances = carried[`mean_variance_${first}`] + carried[`mean_variance_${second}`];
  return [carried[`mean_density_${second}`], variances];
}

export function coulombScaling(pair: Pair, carried: Readonly<Carried>): Scaling {
  const [meanDensity, meanVariances] = coulombReference(pair, carried);
  return (density, variances) => {
    const coldness = meanVariances / Math.max(variances, 1e-20 * meanVariances);
    return density / meanDensity * coldness * Math.sqrt(coldness);
  };
}

const isScaled = (c: Case): boolean => pairsOf(c).some(({ scaling }) => scaling === "coulomb");

const PRESSURE = defineSums("initialPressure", ({ case: c }) => isScaled(c) ? c.species.length : 0);

/** The initial means that "coulomb" starts from. That of the variance is over the particles. A branch keeps those of its parent. */
export const coulombMeans: Diagnostic = {
  measure({ model, memory, species }, tile, { step }) {
    if (step > 0 || !isScaled(model.case)) return;
    const fluid = new Fluid(model.velocityDimensions);
    for (const { moments, index } of species) {
      for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
        if (!fluid.load(moments, cell).isPresent) continue;
        memory.sums(PRESSURE).add(index, fluid.density * fluid.variance);
      }
    }
  },
  report({ model, totals, carried, step }) {
    if (step > 0 || !isScaled(model.case)) return;
    model.species.forEach((_, s) => {
      const particles = totals.sum(PARTICLES, s);
      carried[`mean_density_${s}`] ??= particles / product(model.cells);
      carried[`mean_variance_${s}`] ??= particles > 0 ? totals.sum(PRESSURE, s) / particles : 0;
    });
  },
};
