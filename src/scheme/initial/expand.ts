// A species' initial state at any point, as coefficients.
import type { BasisShape } from "../../hermite/shape.ts";
import { ConservedMoments } from "../../hermite/symmetric.ts";
import { type GridMoments, GridProjection, VelocityGrid } from "../../hermite/velocity_grid.ts";
import type { Expansion } from "../memory/records.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";
import { DistributionFormula } from "./distribution_formula.ts";
import { compileProfiles, type Component, type Point } from "./profiles.ts";

/** Fills an empty cell, and gives its density. */
export type Expander = (cell: Expansion, point: Point) => number;

export const expanderOf = perSpecies(({ model }, species): Expander => {
  const maxwelliansAt = compileProfiles(model.case).species[species.index];
  const { distribution } = model.case.species[species.index];
  const expander = distribution &&
    new FormulaExpander(species, new DistributionFormula(model.case, distribution));
  return (cell, point) => {
    const maxwellians = maxwelliansAt(point);
    const density = maxwellians.reduce((sum, part) => sum + part.density, 0);
    if (expander) return density + expander.expand(cell, point, maxwellians);
    species.basis.expand(cell, maxwellians);
    return density;
  };
});

/** A thread keeps at most this many coefficients of the shapes that it has met. */
const MOST_KEPT = 2 ** 22;

/** A shape's moments, and its coefficients for a unit of density. */
interface Projected {
  moments: GridMoments;
  coefficients: Float64Array;
}

class FormulaExpander {
  readonly #grid: VelocityGrid;
  readonly #kept = new Map<string, Projected>();
  readonly #projection?: GridProjection;
  readonly #conserved?: ConservedMoments;

  constructor(
    private readonly species: SpeciesView,
    private readonly formula: DistributionFormula,
  ) {
    const { shape, indices, unit, spec } = species;
    this.#grid = VelocityGrid.forBasis(formula.ranges, shape);
    if (!spec.local) this.#projection = new GridProjection(this.#grid, indices, shape, unit);
    if (shape.symmetric) this.#conserved = new ConservedMoments(indices, shape);
  }

  /** Gives the density that the formula adds. */
  expand(cell: Expansion, point: Point, maxwellians: Component[]): number {
    const { basis, indices, unit } = this.species;
    const { moments, coefficients } = this.#projected(point);
    const density = this.formula.densityAt(point, moments.density);
    if (this.#projection) {
      basis.expand(cell, maxwellians);
      coefficients.forEach((value, i) => cell.add(i, density * value));
      return density;
    }
    // A local basis follows from the moments of the whole cell.
    basis.expand(cell, [...maxwellians, { ...moments, density }]);
    const projection = new GridProjection(this.#grid, indices, this.#localShape(cell), unit);
    const own = projection.project(this.formula.shapeAt(point, this.#grid));
    own.forEach((value, i) => cell.set(i, density === 0 ? 0 : density / moments.density * value));
    for (const maxwellian of maxwellians) basis.addMaxwellian(cell, maxwellian);
    return density;
  }

  #localShape(cell: Expansion): BasisShape {
    const { basis, shape, unit } = this.species;
    return {
      ...shape,
      centre: unit.map((size, axis) => size * basis.centre(cell, axis)),
      variance: unit.map((size, axis) => size * size * basis.variance(cell, axis)),
    };
  }

  #projected(point: Point): Projected {
    const key = this.formula.keyAt(point);
    const known = this.#kept.get(key);
    if (known) return known;
    const values = this.formula.shapeAt(point, this.#grid);
    const moments = this.#grid.moments(values);
    const { density, velocity, variance } = moments;
    const coefficients = this.#projection && density !== 0
      ? this.#projection.project(values).map((value) => value / density)
      : new Float64Array(this.species.indices.count);
    const speedSquared = velocity.reduce(
      (sum, mean, axis) => sum + mean * mean + variance[axis],
      0,
    );
    if (density !== 0) {
      this.#conserved?.mend(coefficients, Float64Array.of(1, ...velocity, speedSquared));
    }
    if (this.#kept.size * coefficients.length < MOST_KEPT) {
      this.#kept.set(key, { moments, coefficients });
    }
    return { moments, coefficients };
  }
}
